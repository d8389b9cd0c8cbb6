// A guard is an action that may refuse a request. An action behind a guard can't run without it, however it is called.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { markAsHandled } from '../errors/promises';
import type { Bundle, BundleContext } from '../model/bundle';
import { checkAction } from '../model/check';
import type { Filling, Guard } from '../model/inline-types';
import { expandActions, traitsOf, withTraits, type GuardCheck } from '../model/traits';
import type { Action } from '../model/tree';
import { callActions, callStep, exchangeFor, returnedValue } from './call';
import type { Exchange } from './exchange';
import { Refusal, StepHandle } from './outcome';
import { handleOutcome } from './pipeline';
import { contextLeftBy } from './request-state';

/**
 * Makes a guard: an action that puts `Adds` in `context`, or refuses the request by throwing or by returning a response.
 * @example
 * const hasBasket = createGuard<{ basket: string }>(({ cookies, context }) => {
 *   const basket = cookies.get('basket');
 *   if (!basket) throw Ex.BadRequest('Start a basket first');
 *   context.basket = basket;
 * });
 * const show = hasBasket.action(({ context }) => context.basket);
 */
export function createGuard<Adds extends object = object, Req = IncomingMessage, Res = ServerResponse>(
  action: (bundle: Bundle<Filling<object, Adds>, Req, Res>) => unknown,
): Guard<Adds, Req, Res> {
  checkAction(action, 'the action', 'createGuard');
  return guardOf([], action as Action) as Guard<Adds, Req, Res>;
}

function guardOf(earlier: readonly Action[], action: Action): Action {
  const guard = { action, isOncePerRoute: true };
  const check = checkingAction(guard);
  const checks = [...earlier, check];
  return Object.assign(earlier.length > 0 ? guardedAction(earlier, check) : check, {
    action(given: Action): Action {
      checkAction(given, 'the action', 'guard.action');
      return guardedAction(checks, given);
    },
    guard(given: Action): Action {
      checkAction(given, 'the action', 'guard.guard');
      return guardOf(checks, given);
    },
    contextOf(req: IncomingMessage): BundleContext {
      const context = contextLeftBy(guard, req);
      if (context) return context;
      throw new TypeError(
        'contextOf: this guard has not passed for the request. Put toMiddleware(guard) before the handler',
      );
    },
  });
}

/** Makes a guard of an action of `toMiddleware`, which then is one in a list of actions too. Middleware stays as it is. */
export function asGuard(action: Action): Action {
  const { guard, middleware } = traitsOf(action);
  return guard || middleware ? action : checkingAction({ action, isOncePerRoute: false });
}

/** Wraps `run` under the name of the user's function. The wrapper throws a clear error if Express calls it as middleware. */
function namedAction(name: string, run: Action): Action {
  const { [name]: action } = {
    [name](bundle: Bundle, ...rest: unknown[]): unknown {
      if (typeof rest[1] !== 'function') return run(bundle);
      const [what, wrapper] = 'contextOf' in action ? ['A guard', 'toMiddleware'] : ['An action', 'toHandler'];
      throw new TypeError(`${what} was called with (req, res, next). To give it to Express, wrap it in ${wrapper}()`);
    },
  };
  return action;
}

function checkingAction(guard: GuardCheck): Action {
  const check: Action = namedAction(guard.action.name, (bundle) => callActions([check], bundle));
  return withTraits(check, { guard });
}

/** An action behind guards. A list of actions expands it into steps, and `guarded` runs the same for a direct call. */
function guardedAction(checks: readonly Action[], action: Action): Action {
  async function guarded(bundle: Bundle): Promise<unknown> {
    const exchange = exchangeFor(bundle);
    // Middleware among the guards may have entered an async context, as by `als.run(tenant, next)`.
    const inScope = <Result>(work: () => Result): Result =>
      exchange.asyncScope ? exchange.asyncScope.runInAsyncScope(work) : work();
    for (const check of exchange.skipsGuards ? [] : checks)
      await inScope(() => requireSharedPass(exchange, check, bundle));
    return inScope(() => action(bundle));
  }
  const call = namedAction(action.name, (bundle) => markAsHandled(guarded(bundle)));
  return withTraits(call, { actions: expandActions([...checks, action]) });
}

/** As `requirePass`, but calls that overlap share one run of the guard. */
function requireSharedPass(exchange: Exchange, check: Action, bundle: Bundle): Promise<void> {
  const { context, params } = bundle;
  const calls = (exchange.guardCalls ??= new Map() as NonNullable<Exchange['guardCalls']>);
  const running = calls.get(check);
  if (running && running.context === context && running.params === params)
    return running.passed.then(() => requireSharedPass(exchange, check, bundle));
  const passed = requirePass(exchange, check, bundle).finally(() => calls.delete(check));
  calls.set(check, { context, params, passed });
  return passed;
}

/** Resolves only if a guard goes on. A guard's response replaces whatever the calling step may still return. */
async function requirePass(exchange: Exchange, check: Action, bundle: Bundle): Promise<void> {
  const { interruptions, response } = exchange;
  const outcome = await callStep(exchange, check, bundle);
  if (outcome.kind === 'goes on') return;
  if (outcome.kind === 'fails' && !outcome.isExpressNext) throw outcome.error;

  const isAwaited = exchange.isServed && exchange.interruptions === interruptions && exchange.writer !== 'host';
  if (isAwaited && response.isAnswered) exchange.ignoreRunningSteps();
  else if (isAwaited) {
    exchange.interrupt();
    new StepHandle(exchange, exchange.recovery ? 'error handler' : 'action', handleOutcome).report(outcome);
  }
  throw new Refusal(returnedValue(outcome));
}
