// Each mount has a `context` of its own. It starts with the mount's option, and over that what guards have handed on.
import { synchronous } from '../errors/promises';
import type { BundleContext } from '../model/bundle';
import type { Exchange } from './exchange';

/** Gives `context` its first contents. The option is asked once for a request. */
export function seedContext(exchange: Exchange): void {
  const { mount, parts } = exchange;
  if (mount.options.context && !exchange.isSeeded) {
    // First, so that an option which throws is not asked again.
    exchange.isSeeded = true;
    Object.assign(parts.context, synchronous(mount.options.context(parts.req, parts.res), 'context'));
  }
  takeCarriedContext(exchange);
}

/** Adds to `context` what the guards of other mounts have handed on since the last call. */
export function takeCarriedContext(exchange: Exchange): void {
  const { state, parts, carried } = exchange;
  if (!state.context || state.context === carried) return;
  copyKeys(changedKeys(carried ?? {}, state.context), state.context, parts.context);
  exchange.carried = state.context;
}

/** Hands on to later mounts what a guard has changed in `context`, which was `before` when that guard began. */
export function carryContext(exchange: Exchange, before: BundleContext): void {
  const { state, parts } = exchange;
  const keys = changedKeys(before, parts.context);
  if (keys.length > 0) state.context = exchange.carried = copyKeys(keys, parts.context, { ...state.context });
}

/** The keys that were added, changed or deleted. */
export function changedKeys(before: BundleContext, now: BundleContext): string[] {
  return Object.keys({ ...before, ...now }).filter((key) => key in before !== key in now || before[key] !== now[key]);
}

function copyKeys(keys: string[], from: BundleContext, to: BundleContext): BundleContext {
  for (const key of keys) {
    if (key in from) to[key] = from[key];
    else delete to[key];
  }
  return to;
}
