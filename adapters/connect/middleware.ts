// A list of Connect-style middleware, and how it runs for one request.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx, Source } from '../../src/index';
import { badArgument, serveBranch, shown, type MiddlewareStep, type Next } from '../../src/internal';

// Declared as methods, so that functions typed for Express's narrower req and res fit without a cast.
interface Signatures<Req, Res> {
  middleware(req: Req, res: Res, next: Next): unknown;
  errorMiddleware(error: ServerEx, req: Req, res: Res, next: Next): unknown;
}

/** Connect-style middleware. */
export type Middleware<Req = IncomingMessage, Res = ServerResponse> = Signatures<Req, Res>['middleware'];

/** Connect-style middleware with four arguments. */
export type ErrorMiddleware<Req = IncomingMessage, Res = ServerResponse> = Signatures<Req, Res>['errorMiddleware'];

/** Middleware, or nested arrays of it. */
export type MiddlewareList<Req = IncomingMessage, Res = ServerResponse> =
  Middleware<Req, Res> | readonly MiddlewareList<Req, Res>[];

/** Flattens and checks the arguments of `caller`. `isOther` says what it takes besides functions. A list of guards may be empty. */
export function flattenMiddleware<Other = never>(
  caller: string,
  lists: readonly unknown[],
  isOther?: (value: unknown) => value is Other,
): (Middleware | Other)[] {
  const all = lists.flat(Infinity);
  for (const each of all) {
    if (typeof each !== 'function' && !isOther?.(each))
      throw badArgument(caller, `middleware must be a function, not ${shown(each)}.`);
  }
  if (typeof all[0] === 'function' && all[0].length === 4) {
    throw badArgument(caller, 'this is error middleware. Put fromErrorMiddleware(fn) in "errorHandlers".');
  }
  return all as (Middleware | Other)[];
}

/** Whether middleware is a router or a whole app, and so has routes of its own. */
export function isRouter(middleware: unknown): boolean {
  return typeof middleware === 'function' && 'handle' in middleware;
}

/** Middleware, error middleware and Arbor branches, in order. */
export type MiddlewareStack = readonly (Middleware | ErrorMiddleware | Source)[];

/** Whether it is error middleware. */
export const takesErrors = (each: MiddlewareStack[number]): boolean => typeof each === 'function' && each.length === 4;

const nameOf = (each: MiddlewareStack[number]): string => (typeof each === 'function' && each.name) || '<anonymous>';
const errorIn = (signal: unknown): unknown => (signal === 'route' || signal === 'router' ? undefined : signal);

/** Runs a list of middleware for one request, as an Express route runs its stack. */
export class StackRun {
  /** The index of the middleware that has the request. */
  private at = -1;
  private wasThrown = false;

  constructor(
    private readonly step: MiddlewareStep,
    private readonly stack: MiddlewareStack,
  ) {}

  /** Calls the next middleware that takes `given`: an error, or nothing. */
  advance(given: unknown): void {
    const { step, stack, wasThrown } = this;
    const signal = step.readSignal(given);
    const error = errorIn(signal);
    const mayContinue = step.mayContinue(error);
    if (!mayContinue && !error) return;

    let index = mayContinue && (error || !signal) ? this.at + 1 : stack.length;
    while (index < stack.length && takesErrors(stack[index]) !== Boolean(error)) index++;
    if (index < stack.length) return this.call(index, error);
    const viaRouter = Boolean(error) && isRouter(stack[this.at]);
    this.at = stack.length;
    step.end(signal, { wasThrown, viaRouter });
  }

  private call(index: number, error: unknown): void {
    const { req, res } = this.step;
    const middleware = this.stack[index];
    let calls = 0;
    const next: Next = (signal) => this.onNext(index, signal, ++calls);
    this.at = index;
    this.step.beforeEachMiddleware(next);
    try {
      if (typeof middleware !== 'function') return serveBranch(this.step, middleware, next);
      const result = (
        error
          ? (middleware as ErrorMiddleware)(error as ServerEx, req, res, next)
          : (middleware as Middleware)(req, res, next)
      ) as Partial<PromiseLike<unknown>> | undefined;
      if (typeof result?.then === 'function')
        result.then(undefined, (reason) => this.onThrow(reason || new Error('Rejected promise'), next));
    } catch (thrown) {
      this.onThrow(thrown, next);
    }
  }

  private onThrow(thrown: unknown, next: Next): void {
    this.wasThrown = true;
    next(thrown || new Error('Middleware failed without an error'));
  }

  private onNext(index: number, signal: unknown, calls: number): void {
    // An error counts at any time: connect-timeout calls next(err) long after its next().
    if ((index === this.at && calls === 1) || errorIn(signal)) return this.advance(signal);
    // A first call is from middleware that such an error has overtaken, and that is not at fault.
    if (calls > 1) this.step.warn(`middleware ${nameOf(this.stack[index])} called next() again, which is ignored`);
  }
}
