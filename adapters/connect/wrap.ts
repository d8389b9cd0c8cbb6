import { AsyncResource } from 'node:async_hooks';
import type { Action, Bundle, ErrorHandlerData } from '../../src/index';
import {
  errorForNext,
  exchangeOf,
  isLeaveSignal,
  trace,
  WRAPPED,
  type Exchange,
  type Wrapped,
} from '../../src/internal';
import { isRouter } from './middleware';
import { StackRun, type Outcome, type Stack } from './run-stack';

/** An action that runs a stack. `handlers` is the middleware as the user gave it. */
export function toAction(stack: Stack, handlers: readonly unknown[] = stack.middleware): Action {
  function afterAction(exchange: Exchange, outcome: Outcome): void {
    if (!staysInRoute(exchange, stack, outcome)) return;
    if (outcome.signal) exchange.fail(outcome.signal, { viaRouter: outcome.viaRouter });
    else exchange.resume();
  }
  const wrapped: Wrapped = {
    run: (exchange) => new StackRun(exchange, stack, afterAction).advance(undefined),
    handlers,
    holdsRouter: handlers.some(isRouter),
    isMounted: stack.isMounted,
  };
  const action: Action = (bundle) =>
    runAsPromise(bundle, stack, undefined, (exchange, outcome) => {
      if (staysInRoute(exchange, stack, outcome) && outcome.signal) throw outcome.signal;
    });
  return Object.assign(action, { [WRAPPED]: wrapped });
}

/** The action of an error handler that runs a stack. */
export function toErrorAction(stack: Stack): ErrorHandlerData['action'] {
  const wrapped: Wrapped = {
    run(exchange, failure) {
      const error = exchange.host.ways.keepsErrors ? errorForNext(failure!) : failure!.ex;
      new StackRun(exchange, stack, afterErrorHandler).advance(error);
    },
    handlers: stack.middleware,
    holdsRouter: false,
    isMounted: false,
  };
  const action: ErrorHandlerData['action'] = (ex, bundle) => runAsPromise(bundle, stack, ex, afterErrorHandler);
  return Object.assign(action, { [WRAPPED]: wrapped });
}

/** Takes the request back, and says whether it stays in its route. */
function staysInRoute(exchange: Exchange, { isMounted }: Stack, { signal }: Outcome): boolean {
  if (isMounted) trace(exchange, 'host', { isInside: true });
  exchange.takeBack();
  if (isLeaveSignal(signal)) exchange.leave(signal);
  else if (isMounted && !signal) exchange.leave();
  else return true;
  return false;
}

function afterErrorHandler(exchange: Exchange, { signal, wasThrown }: Outcome): void {
  exchange.takeBack();
  if (!signal || isLeaveSignal(signal)) exchange.leave();
  // To Arbor a throw in an error handler is fatal, where its next(err) only declines.
  else if (wasThrown && !exchange.host.ways.keepsErrors) exchange.fail(signal);
  else exchange.passOn(signal);
}

/** For a call from the user's own action. The promise also resolves when the response closes, so it is never left pending. */
function runAsPromise(
  bundle: Bundle,
  stack: Stack,
  error: unknown,
  atEnd: (exchange: Exchange, outcome: Outcome) => void,
): Promise<void> {
  const exchange = exchangeOf(bundle);
  const { res } = exchange.host;
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve(exchange.stop());
    if (res.destroyed) return stop();
    res.once('close', stop);
    new StackRun(exchange, stack, (_, outcome) => {
      res.off('close', stop);
      try {
        resolve(atEnd(exchange, outcome));
      } catch (thrown) {
        reject(thrown);
      }
      // A promise alone would resume in the context where it was awaited, and lose an `als.run(id, next)`.
      exchange.resumeIn(new AsyncResource('arbor.next'));
    }).advance(error);
  });
}
