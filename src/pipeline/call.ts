// The user's own function may call a guard, middleware or a handler, as a wrapper such as `withLog(action)` does.
// The called function then runs as the same step as in a list of actions, and the caller gets its outcome.
import { AsyncResource } from 'node:async_hooks';
import { IncomingMessage, ServerResponse } from 'node:http';
import { isThenable, markAsHandled } from '../errors/promises';
import { isRouter } from '../express/app';
import { Host } from '../hosts/host';
import type { Bundle } from '../model/bundle';
import { expandActions, traitsOf, unguarded, withTraits, wrappedOf } from '../model/traits';
import type { MiddlewareStack, StackEntry } from '../model/traits';
import type { Action } from '../model/tree';
import { Reply } from '../response/reply';
import { EXCHANGE, exchangeOf, type RequestBundle } from './bundle';
import { Exchange } from './exchange';
import { hasPassed } from './guard-step';
import { MiddlewareStep, takesErrors } from './middleware-step';
import { compileMount } from './mount';
import { Refusal, StepHandle, type Outcome, type OnOutcome, type Role } from './outcome';
import { handleOutcome } from './pipeline';
import { startStep } from './step';

// Middleware may still call `next` after a disconnect. If it never does, the calling action's `finally` must still run.
const WAIT_AFTER_DISCONNECT_MS = 10_000;

/** The exchange of a bundle. A bundle that a test has made by hand gets a new one, and may lack `req` or a real `res`. */
export function exchangeFor(bundle: Bundle): Exchange {
  const known = (bundle as Partial<RequestBundle>)[EXCHANGE];
  if (known) return known;
  const { req = {} as IncomingMessage, res } = bundle;
  const real = typeof res?.on === 'function' ? res : new ServerResponse(new IncomingMessage(undefined as never));
  return new Exchange(compileMount({}, {}), new Host(req, real, undefined));
}

/** Runs an action as a step. The outcome comes at once if the action is synchronous. */
export function callStep(exchange: Exchange, action: Action, bundle: Bundle): Outcome | Promise<Outcome> {
  const { guard } = traitsOf(action);
  if (guard && hasPassed(exchange, guard, bundle)) return { kind: 'goes on' };
  const start = (report: OnOutcome): void => startStep(exchange, 'action', action, report, bundle);
  // The bundle's `res` may be used to answer, whether or not it was read from this exchange.
  exchange.watch();
  if (wrappedOf(unguarded(action))) return callMiddleware(exchange, start);
  let known: Outcome | undefined;
  const coming = new Promise<Outcome>((resolve) => start((_exchange, _role, outcome) => resolve((known = outcome))));
  return known ?? coming;
}

/** Runs actions until one doesn't go on, and returns or throws what that action did, for the caller to pass on. */
export function callActions([action, ...rest]: readonly Action[], bundle: Bundle): unknown {
  if (rest.length === 0 && !traitsOf(action).guard) return action?.(bundle);
  const exchange = exchangeFor(bundle);
  function conclude(outcome: Outcome): unknown {
    if (outcome.kind === 'goes on' && rest.length > 0) return callActions(rest, bundle);
    if (outcome.kind === 'fails' && !outcome.isExpressNext) throw outcome.error;
    // Returning nothing would tell the caller that the guard has passed.
    if (outcome.kind === 'too late' && exchange.isServed) throw new Refusal(undefined);
    // Middleware's `next('route')` takes effect by itself.
    if (outcome.kind === 'leaves' && !outcome.isExpressNext && exchange.isServed) exchange.leave(outcome.signal);
    return returnedValue(outcome);
  }
  const outcome = callStep(exchange, action, bundle);
  return isThenable(outcome) ? markAsHandled(outcome.then(conclude)) : conclude(outcome);
}

/** What an action returns to have this outcome. */
export function returnedValue(outcome: Outcome): unknown {
  if (outcome.kind === 'fails') return Reply.next(outcome.error);
  if (outcome.kind === 'leaves') return Reply.next(outcome.signal);
  if (outcome.kind === 'goes on') return outcome.isExpressNext ? Reply.next() : undefined;
  return 'value' in outcome ? outcome.value : undefined;
}

/** How a list of middleware is run. `handlers` is needed only where the entries are not what the user gave. */
export type WrapOptions = Partial<Pick<MiddlewareStack, 'handlers' | 'stripsUrl' | 'prepare'>>;

/** Makes an action of middleware. With the role 'error handler', it makes the `action` of an error handler. */
export function middlewareAction(
  entries: readonly StackEntry[],
  { handlers = entries, stripsUrl = false, prepare }: WrapOptions = {},
  role: Role = 'action',
): (first: unknown, bundle?: Bundle) => Promise<void> {
  const branches = entries.filter((each) => typeof each !== 'function');
  const holdsRouter = branches.length > 0 || handlers.some(isRouter);
  const stack: MiddlewareStack = { entries, handlers, branches, holdsRouter, stripsUrl, prepare };
  async function run(bundle: Bundle, error: unknown): Promise<void> {
    const exchange = exchangeOf(bundle);
    // The caller may be a guard, which has not passed if the middleware sends a response and still calls `next()`.
    exchange.watch();
    const outcome = await callMiddleware(exchange, (report) =>
      new MiddlewareStep(exchange, new StepHandle(exchange, role, report), stack).advance(error),
    );
    if (outcome.kind === 'fails' && role === 'action') throw outcome.error;
    if (outcome.kind !== 'goes on') handleOutcome(exchange, role, outcome);
  }
  const call =
    role === 'action'
      ? (bundle: unknown) => run(bundle as Bundle, undefined)
      : (ex: unknown, bundle?: Bundle) => run(bundle!, ex);
  return withTraits(call, { middleware: stack });
}

/** As `middlewareAction`, but a result of `toHandler` in the list runs as its own actions, between the middleware. */
export function listedMiddlewareAction(entries: readonly StackEntry[], options: WrapOptions = {}): Action {
  const whole = middlewareAction(entries, options);
  const at = entries.findIndex((each) => traitsOf(each).actions);
  // Error middleware takes the errors of what is listed before it, so such a list stays one step.
  if (at === -1 || entries.some(takesErrors)) return whole;
  const part = (from: number, to?: number): Action =>
    listedMiddlewareAction(entries.slice(from, to), { ...options, handlers: options.handlers?.slice(from, to) });
  const before = at > 0 || options.prepare ? [part(0, at)] : [];
  const after = at < entries.length - 1 ? [part(at + 1)] : [];
  const actions = expandActions([...before, entries[at] as Action, ...after]);
  return withTraits(whole, { actions, atEnd: traitsOf(entries.at(-1)).atEnd });
}

/** Waits for the outcome of middleware. Middleware that sends a response reports none, so the response's end counts too. */
function callMiddleware(exchange: Exchange, start: (report: OnOutcome) => void): Promise<Outcome> {
  const { res } = exchange.host;
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      exchange.ignoreRunningSteps();
      resolve({ kind: 'too late' });
    };
    const keepsWaiting = (): boolean => exchange.rules.honoursLateNext && !exchange.response.isAnswered;
    // After a disconnect, 'prefinish' is the only sign that middleware has sent a response.
    const onClose = (): void => {
      if (!keepsWaiting()) return stop();
      res.once('prefinish', stop);
      timer = setTimeout(stop, WAIT_AFTER_DISCONNECT_MS).unref();
    };
    if (exchange.writer === 'host' || (res.destroyed && !keepsWaiting())) return stop();
    if (res.destroyed) onClose();
    else res.once('close', onClose);
    start((_exchange, _role, outcome) => {
      res.off('close', onClose).off('prefinish', stop);
      clearTimeout(timer);
      // A promise alone would resume in the context where it was awaited, and lose an `als.run(id, next)`.
      exchange.asyncScope = new AsyncResource('arbor.next');
      resolve(outcome);
    });
  });
}
