// A guard is an action that may refuse a request, and that the actions behind it can't be run without.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { define } from '../errors/define';
import { isThenable, mayGoUnawaited } from '../errors/promises';
import { Refusal } from '../errors/refusal';
import { nothingToLeave } from '../hosts/host';
import type { Bundle, BundleContext, Params } from '../model/bundle';
import { checkAction } from '../model/check';
import type { Filling, Guard } from '../model/inline-types';
import { ACTIONS, expandActions, GUARD, type Action } from '../model/tree';
import { isReply } from '../response/reply';
import { findExchange } from './bundle';
import type { Exchange } from './exchange';
import { Handle } from './outcome';
import { follow } from './pipeline';

/** A run of a guard that has passed, or is still under way. */
export interface GuardRun {
  context: BundleContext;
  params: Params;
  /** What `params` held then. */
  values: Params;
  result: unknown;
}

/**
 * Makes a guard of an action that puts `Adds` in `context`, and that refuses by throwing or by returning an answer.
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
  const check = checkOf(action);
  const checks = [...earlier, check];
  return Object.assign(earlier.length > 0 ? behind(earlier, check) : check, {
    action(given: Action): Action {
      checkAction(given, 'the action', 'guard.action');
      return behind(checks, given);
    },
    guard(given: Action): Action {
      checkAction(given, 'the action', 'guard.guard');
      return guardOf(checks, given);
    },
  });
}

/** A guard's own action, which runs once for a route. */
function checkOf(action: Action): Action {
  const check: Action = (bundle) => {
    const exchange = findExchange(bundle);
    if (!exchange || exchange.guardRuns === 'skipped') return action(bundle);
    const runs = exchange.guardRuns ?? new Map<object, GuardRun>();
    exchange.guardRuns = runs;
    const last = runs.get(check);
    if (last && isSameCase(last, bundle)) return last.result;

    const { context, params } = bundle;
    const run: GuardRun = { context, params, values: { ...params }, result: undefined };
    const forget = (): void => void (runs.get(check) === run && runs.delete(check));
    function judge(value: unknown): unknown {
      if (isReply(value) && value.signal === 'route' && exchange?.isServed && !exchange.route)
        throw nothingToLeave('route');
      if (!passes(value, bundle)) forget();
      return value;
    }
    runs.delete(check);
    const result = action(bundle);
    if (isThenable(result)) {
      run.result = mayGoUnawaited(Promise.resolve(result).then(judge));
      (run.result as Promise<unknown>).catch(forget);
      runs.set(check, run);
      return run.result;
    }
    if (passes(judge(result), bundle)) runs.set(check, run);
    return result;
  };
  define(check, 'name', action.name, false);
  return Object.assign(check, { [GUARD]: true });
}

/** In a list of actions, the pipeline runs the checks and the action as steps. This function is for any other call. */
function behind(checks: readonly Action[], action: Action): Action {
  async function guarded(bundle: Bundle): Promise<unknown> {
    const exchange = findExchange(bundle);
    for (const check of exchange?.guardRuns === 'skipped' ? [] : checks) {
      const value = await check(bundle);
      if (passes(value, bundle)) continue;
      if (exchange) answerNow(exchange, value);
      throw new Refusal(value);
    }
    return action(bundle);
  }
  const call: Action = (bundle) => mayGoUnawaited(guarded(bundle));
  define(call, 'name', action.name, false);
  return Object.assign(call, { [ACTIONS]: expandActions([...checks, action]) });
}

/** Whether a guard that has returned this lets the request go on. */
function passes(value: unknown, bundle: Bundle): boolean {
  const exchange = findExchange(bundle);
  if (exchange ? exchange.response.isTaken : bundle.res?.writableEnded) return false;
  return value === undefined || (isReply(value) ? value.kind === 'next' && !value.signal : value === bundle.res);
}

function isSameCase({ context, params, values }: GuardRun, bundle: Bundle): boolean {
  if (context !== bundle.context || params !== bundle.params) return false;
  return Object.keys({ ...values, ...params }).every((name) => values[name] === params[name]);
}

/** Sends a guard's answer in place of whatever the step that called it may yet give. */
function answerNow(exchange: Exchange, value: unknown): void {
  const { recovery, response } = exchange;
  if (!exchange.isServed) return;
  exchange.stop();
  if (response.isTaken || response.writer === 'host') return;
  new Handle(exchange, recovery ? 'error handler' : 'action', follow).give(value);
}
