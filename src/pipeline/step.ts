// Starts a step: an action, a renderer, an error handler, or middleware in the place of one. Each ends in one outcome.
import { isThenable } from '../errors/promises';
import type { Bundle } from '../model/bundle';
import { traitsOf } from '../model/traits';
import type { Action } from '../model/tree';
import type { Exchange } from './exchange';
import { guardListener, hasPassed } from './guard-step';
import { MiddlewareStep } from './middleware-step';
import { StepHandle, type OnOutcome, type Role } from './outcome';

/** Starts a step, for a list of actions or for a call by the user's own function. It is synchronous unless `work` isn't. */
export function startStep(
  exchange: Exchange,
  role: Role,
  work: Action,
  onOutcome: OnOutcome,
  bundle: Bundle = exchange.rawBundle,
): void {
  const { guard, middleware } = traitsOf(work);
  if (guard && !hasPassed(exchange, guard, bundle))
    return startStep(exchange, role, guard.action, guardListener(exchange, guard, bundle, onOutcome), bundle);

  const handle = new StepHandle(exchange, role, onOutcome);
  if (guard) return handle.report({ kind: 'goes on' });
  if (!middleware) return callFunction(exchange, handle, work, bundle);
  // Middleware needs no promise, as `next` reports its outcome.
  const error = role === 'action' ? undefined : exchange.recovery!.failure.forNext;
  new MiddlewareStep(exchange, handle, middleware).advance(error);
}

function callFunction(exchange: Exchange, handle: StepHandle, work: Action, bundle: Bundle): void {
  let result: unknown;
  try {
    if (exchange.isServed) exchange.state.openRequest.expectReply();
    exchange.keepWatching();
    result = work(bundle === exchange.rawBundle ? exchange.bundle : bundle);
    if (isThenable(result)) return awaitStep(exchange, handle, result);
  } catch (error) {
    return handle.report({ kind: 'fails', error });
  }
  handle.reportReturnValue(result);
}

function awaitStep(exchange: Exchange, handle: StepHandle, result: PromiseLike<unknown>): void {
  const reported = Promise.resolve(result).then(
    (value) => exchange.runInAsyncScope(() => handle.reportReturnValue(value)),
    (reason) =>
      exchange.runInAsyncScope(() => handle.report({ kind: 'fails', error: exchange.rules.rejection(reason) })),
  );
  exchange.host.awaited?.push(reported);
}
