// The user's own function may call a guard, middleware or a handler, as a wrapper such as `withLog(action)` does.
// Each then runs as the same step as in a list of actions, and the caller gets its outcome.
import { AsyncResource } from 'node:async_hooks';
import { isThenable, markAsHandled } from '../errors/promises';
import type { Bundle } from '../model/bundle';
import { traitsOf, unguarded, withTraits, wrappedOf } from '../model/traits';
import type { Action } from '../model/tree';
import { Reply } from '../response/reply';
import { exchangeOf, findExchange } from './bundle';
import type { Exchange } from './exchange';
import { hasPassed } from './guard-step';
import { MiddlewareStep, type MiddlewareRunner } from './middleware-step';
import { StepHandle, type Outcome, type OutcomeListener, type Role } from './outcome';
import { handleOutcome } from './pipeline';
import { unservedExchange } from './serve';
import { startStep } from './step';

// Middleware may still call `next` once the client has gone. One that never does must not keep an action's `finally` from running.
const WAIT_AFTER_DISCONNECT_MS = 10_000;

const TOO_LATE: Outcome = { kind: 'too late' };

/** The exchange of a bundle. One that a test has made by hand gets a new one. */
export function exchangeFor(bundle: Bundle): Exchange {
  return findExchange(bundle) ?? unservedExchange(bundle.req, bundle.res);
}

/** Runs an action as a step. The outcome comes at once if the action is synchronous. */
export function callStep(exchange: Exchange, action: Action, bundle: Bundle): Outcome | Promise<Outcome> {
  const { guard } = traitsOf(action);
  if (guard && hasPassed(exchange, guard, bundle)) return { kind: 'goes on' };
  const start = (report: OutcomeListener): void => startStep(exchange, 'action', action, report, bundle);
  // The bundle's `res` may be used to answer, whether or not it was read from this exchange.
  exchange.watch();
  if (wrappedOf(unguarded(action))) return callMiddleware(exchange, start);
  let known: Outcome | undefined;
  const coming = new Promise<Outcome>((resolve) => start((_exchange, _role, outcome) => resolve((known = outcome))));
  return known ?? coming;
}

/** Runs actions until one doesn't go on, and returns or throws what that one did. The caller passes it on. */
export function callActions([action, ...rest]: readonly Action[], bundle: Bundle): unknown {
  if (rest.length === 0 && !traitsOf(action).guard) return action?.(bundle);
  const exchange = exchangeFor(bundle);
  function conclude(outcome: Outcome): unknown {
    if (outcome.kind === 'goes on' && rest.length > 0) return callActions(rest, bundle);
    if (outcome.kind === 'fails' && !outcome.isExpressNext) throw outcome.error;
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

/** Makes an action of middleware, or with the role 'error handler' the function of one. */
export function middlewareAction(
  stack: MiddlewareRunner,
  role: Role,
): (first: unknown, bundle?: Bundle) => Promise<void> {
  async function run(bundle: Bundle, error: unknown): Promise<void> {
    const exchange = exchangeOf(bundle);
    // The caller may be a guard, which has not passed if the middleware answers and still calls `next()`.
    exchange.watch();
    const outcome = await callMiddleware(exchange, (report) =>
      stack.run(new MiddlewareStep(exchange, new StepHandle(exchange, role, report), stack), error),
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

/** Middleware that answers reports nothing, so the promise also settles when the response is over. */
function callMiddleware(exchange: Exchange, start: (report: OutcomeListener) => void): Promise<Outcome> {
  const { res } = exchange.host;
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      exchange.ignoreRunningSteps();
      resolve(TOO_LATE);
    };
    const waitsOn = (): boolean => exchange.rules.continuesAfterDisconnect && !exchange.response.isAnswered;
    // After a hang-up, 'prefinish' is the only sign of middleware's answer.
    const onClose = (): void => {
      if (!waitsOn()) return stop();
      res.once('prefinish', stop);
      timer = setTimeout(stop, WAIT_AFTER_DISCONNECT_MS).unref();
    };
    if (exchange.writer === 'host' || (res.destroyed && !waitsOn())) return stop();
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
