// A step is an action, a renderer, an error handler, or middleware in the place of one. Each ends in one outcome.
import { isThenable } from '../errors/promises';
import { wrappedOf, type Action } from '../model/tree';
import { stepBegins, stepEnds, type Exposure } from '../response/snapshot';
import type { Exchange } from './exchange';
import { startMiddleware, type Stack } from './middleware-step';
import { Handle, type Follow, type Role } from './outcome';

/** Starts a step. Only a promise is waited for. */
export function startStep(exchange: Exchange, role: Role, work: Action, follow: Follow): void {
  const handle = new Handle(exchange, role, follow);
  const wrapped = wrappedOf(work);
  if (wrapped) return startMiddleware(exchange, handle, wrapped as Stack);
  if (role === 'action' && exchange.response.isAnswered) return;
  const exposure = stepBegins(exchange.response.res);
  let result: unknown;
  try {
    exchange.keepWatching();
    result = work(exchange.bundle);
    if (isThenable(result)) return awaitStep(exchange, handle, result, exposure);
  } catch (error) {
    stepEnds(exposure);
    return handle.report({ kind: 'fails', error });
  }
  stepEnds(exposure);
  handle.give(result);
}

function awaitStep(exchange: Exchange, handle: Handle, result: PromiseLike<unknown>, exposure: Exposure): void {
  Promise.resolve(result).then(
    (value) => {
      stepEnds(exposure);
      exchange.inScope(() => handle.give(value));
    },
    (reason) => {
      stepEnds(exposure);
      exchange.inScope(() => handle.report({ kind: 'fails', error: exchange.rules.rejection(reason) }));
    },
  );
}
