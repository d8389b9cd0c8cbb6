// Middleware as a function that the user's own action may call and await.
import { AsyncResource } from 'node:async_hooks';
import type { Bundle } from '../model/bundle';
import { WRAPPED } from '../model/tree';
import { exchangeOf } from './bundle';
import type { Exchange } from './exchange';
import { MiddlewareStep, type Stack } from './middleware-step';
import { Handle, type Follow, type Role } from './outcome';
import { follow } from './pipeline';

/** Makes an action of middleware, or with the role 'error handler' the function of one. */
export function middlewareAction(stack: Stack, role: Role): (first: unknown, bundle?: Bundle) => Promise<void> {
  const call =
    role === 'action'
      ? (bundle: unknown) => runAsPromise(exchangeOf(bundle as Bundle), stack, role, undefined)
      : (ex: unknown, bundle?: Bundle) => runAsPromise(exchangeOf(bundle!), stack, role, ex);
  return Object.assign(call, { [WRAPPED]: stack });
}

// Middleware may still call `next` once the client has gone. One that never does must not keep an action's `finally` from running.
const WAIT_AFTER_HANG_UP_MS = 10_000;

/** For a call from the user's own action. The promise also resolves when the response is over, so it is never left pending. */
function runAsPromise(exchange: Exchange, stack: Stack, role: Role, error: unknown): Promise<void> {
  const { res } = exchange.host;
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => resolve(exchange.stop());
    const waitsOn = (): boolean => exchange.rules.goesOnAfterHangUp && !exchange.response.isAnswered;
    // After a hang-up, 'prefinish' is the only sign of middleware's answer.
    const onClose = (): void => {
      if (!waitsOn()) return stop();
      res.once('prefinish', stop);
      timer = setTimeout(stop, WAIT_AFTER_HANG_UP_MS).unref();
    };
    if (res.destroyed && !waitsOn()) return stop();
    if (res.destroyed) onClose();
    else res.once('close', onClose);
    const settle: Follow = (_exchange, _role, outcome) => {
      res.off('close', onClose).off('prefinish', stop);
      clearTimeout(timer);
      if (outcome.kind === 'fails' && role === 'action') reject(outcome.error);
      else resolve(outcome.kind === 'goes on' ? undefined : follow(exchange, role, outcome));
      // A promise alone would resume in the context where it was awaited, and lose an `als.run(id, next)`.
      exchange.scope = new AsyncResource('arbor.next');
    };
    stack.run(new MiddlewareStep(exchange, new Handle(exchange, role, settle), stack), error);
  });
}
