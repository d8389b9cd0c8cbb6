// Decides whether a guard has passed, which it has only if its outcome is "goes on". Every run of a guard ends here.
import { nothingToSkipError } from '../hosts/host';
import type { Bundle, BundleContext } from '../model/bundle';
import { wrappedOf, type GuardCheck } from '../model/traits';
import type { Exchange } from './exchange';
import type { Outcome, OnOutcome } from './outcome';
import { changedKeys, shareContext } from './request-state';

/** Whether a guard has passed already for this `context` and these `params`, and so need not run again. */
export function hasPassed({ state }: Exchange, guard: GuardCheck, bundle: Bundle): boolean {
  const pass = state.passes?.get(guard);
  if (!pass || pass.context !== bundle.context || pass.params !== bundle.params) return false;
  const { params } = bundle;
  return Object.keys({ ...pass.left.params, ...params }).every((name) => pass.left.params[name] === params[name]);
}

/** Wraps `onOutcome` for a guard that is about to run, to turn the guard's mistakes into errors and to record a pass. */
export function guardListener(exchange: Exchange, guard: GuardCheck, bundle: Bundle, onOutcome: OnOutcome): OnOutcome {
  const { response, rawBundle, host, state, ignoredSkips } = exchange;
  // A response that the middleware sends must be seen, even where other middleware defers `res.end`.
  if (wrappedOf(guard.action)) exchange.watch();
  const { attempts } = response;
  const { context } = bundle;
  const before = { ...context };
  // A caller may try a guard on a context of its own. That result says nothing about the request.
  const isForRequest = context === rawBundle.context;
  if (isForRequest) state.passes?.delete(guard);

  function judge(outcome: Outcome): Outcome {
    const mistake = outcome.kind === 'gives' && !outcome.isDeliberate && mistakeIn(outcome.value, bundle, before);
    if (mistake) return { kind: 'fails', error: new TypeError(`A guard returned ${mistake}`) };
    if (outcome.kind !== 'goes on') return outcome;
    // Middleware may send a refusal and still call `next()`.
    if (response.wasAnsweredSince(attempts)) return { kind: 'answered' };
    return exchange.ignoredSkips === ignoredSkips ? outcome : { kind: 'fails', error: nothingToSkipError('route') };
  }

  return (_exchange, role, reported) => {
    const outcome = judge(reported);
    if (outcome.kind !== 'too late' && isForRequest) shareContext(exchange, before);
    const isCachedPass = outcome.kind === 'goes on' && guard.isOncePerRoute;
    if (isCachedPass) rawBundle.params = host.takeReplacedParams() ?? rawBundle.params;
    if (isCachedPass && isForRequest) {
      const left = { context: { ...bundle.context }, params: { ...bundle.params } };
      (state.passes ??= new Map()).set(guard, { context: bundle.context, params: bundle.params, left });
    }
    onOutcome(exchange, role, outcome);
  };
}

/** Describes a return value that a guard can't have meant as its answer, and that would be sent as a 200. */
function mistakeIn(value: unknown, bundle: Bundle, before: BundleContext): string | undefined {
  if (typeof value === 'boolean')
    return `${value}. To refuse, throw an error such as Ex.Forbidden() or return a Reply. To go on, return nothing`;
  if (!wasStored(value, bundle, before)) return undefined;
  return (
    'the value that it has stored, which would be sent to the client. ' +
    'Put braces around the assignment: ({ context }) => { context.user = user; }. To send it, return Reply.json(value)'
  );
}

/** Whether a value is one that guards leave for later code: in `context`, in `res.locals` or on `req`. */
function wasStored(value: unknown, { context, req, res }: Bundle, before: BundleContext): boolean {
  // `Object.assign(context, …)` returns the context itself.
  if (value === context) return changedKeys(before, context).length > 0;
  const { locals = {} } = (res ?? {}) as { locals?: object };
  if (Object.values(context).includes(value) || Object.values(locals).includes(value)) return true;
  // What the client has sent is no secret from the client, so a guard may return it.
  const { body, query, params, headers, ...added } = { ...req } as Record<string, unknown>;
  return typeof value === 'object' && value !== null && (value === req || Object.values(added).includes(value));
}
