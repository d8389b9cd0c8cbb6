import {
  endOfferedBody,
  isLeaveSignal,
  isThenable,
  prefixLength,
  report,
  requestLabel,
  trace,
  withdrawAnyOrigin,
  type Exchange,
  type Next,
} from '../../src/internal';
import type { ServerEx } from '../../src/index';
import { isRouter, type ErrorMiddleware, type Middleware } from './middleware';

/** Middleware, and how to run it. */
export interface Stack {
  middleware: readonly (Middleware | ErrorMiddleware)[];
  /** Whether it stands for `app.use`: its route's url is stripped, and there is no route for `next('route')` to skip. */
  isMounted: boolean;
  /** Makes the request Express's. It may throw. */
  adopt?(exchange: Exchange): void;
}

/** What the last `next` was called with, and by whom. `wasThrown` tells a throw or rejection from a call. */
export interface Outcome {
  signal: unknown;
  wasThrown: boolean;
  viaRouter: boolean;
}

/** One request's way through a stack, as through the stack of an Express route. */
export class StackRun {
  private readonly turn: number;
  /** The index of the middleware that has the request. */
  private at = -1;
  private isOver = false;
  private wasThrown = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly stack: Stack,
    private readonly atEnd: (exchange: Exchange, outcome: Outcome) => void,
  ) {
    stack.adopt?.(exchange);
    this.turn = exchange.delegate();
    if (stack.isMounted) enterPrefix(exchange);
  }

  /** Calls the next middleware that takes `given`: an error, or nothing. */
  advance(given: unknown): void {
    const { exchange, stack } = this;
    const { middleware } = stack;
    const signal = given === 'route' && (stack.isMounted || !exchange.route) ? undefined : given;
    const error = isLeaveSignal(signal) ? undefined : signal;
    if (error ? !exchange.isTurn(this.turn) : !exchange.mayGoOn(this.turn))
      return void (error && report(exchange, error));

    let index = isLeaveSignal(signal) ? middleware.length : this.at + 1;
    while (index < middleware.length && (middleware[index].length === 4) !== Boolean(error)) index++;
    if (index < middleware.length) return this.call(index, error);
    this.isOver = true;
    this.atEnd(exchange, {
      signal,
      wasThrown: this.wasThrown,
      viaRouter: Boolean(error) && isRouter(middleware[this.at]),
    });
  }

  private call(index: number, error: unknown): void {
    const { host, mount, watch } = this.exchange;
    const { req, res } = host;
    const middleware = this.stack.middleware[index];
    let calls = 0;
    const next: Next = (signal) => this.onNext(index, signal, ++calls);
    this.at = index;

    // The cors package refuses an origin by setting no header, which would leave Arbor's "*" in place.
    if (mount.table.hasOptionsRoute && middleware.name === 'corsMiddleware') withdrawAnyOrigin(res);
    host.claimNext(next);
    // The one before may have wrapped `res.end`.
    if (index > 0) watch?.setForeign(true);
    try {
      const result = error
        ? (middleware as ErrorMiddleware)(error as ServerEx, req, res, next)
        : (middleware as Middleware)(req, res, next);
      if (isThenable(result)) result.then(undefined, (thrown) => this.onThrow(thrown, next));
    } catch (thrown) {
      this.onThrow(thrown, next);
    }
  }

  private onThrow(thrown: unknown, next: Next): void {
    this.wasThrown = true;
    next(thrown || new Error('Middleware failed without an error'));
  }

  private onNext(index: number, signal: unknown, calls: number): void {
    const { exchange, isOver } = this;
    if (index === this.at && calls === 1 && !isOver) return this.advance(signal);
    // Middleware such as connect-timeout calls next(err) long after its next().
    if (signal && !isLeaveSignal(signal)) {
      return isOver || !exchange.isTurn(this.turn) ? exchange.interrupt(signal) : this.advance(signal);
    }
    // A first call is from a step that such an error has overtaken, and that is not at fault.
    if (calls === 1) return;
    const name = this.stack.middleware[index].name || '<anonymous>';
    exchange.plan.log.write('warn', [
      `${requestLabel(exchange)}: middleware ${name} called next() again, which is ignored`,
    ]);
  }
}

function enterPrefix(exchange: Exchange): void {
  const { host, route, path } = exchange;
  endOfferedBody(exchange);
  // The branch may be nested, so the whole pattern says how much to strip.
  host.enterPrefix(path, route ? prefixLength(route.pattern, path) : 0);
  trace(exchange, 'host', { isInside: true });
}
