// A request often passes several mounts: a few guards, and then a handler or a branch. What belongs to the request
// exists once, here. What belongs to one mount is in its `Exchange`.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { requireSync } from '../errors/promises';
import type { Bundle, BundleContext } from '../model/bundle';
import type { GuardCheck } from '../model/traits';
import { OpenRequest } from '../response/snapshot';
import { ResponseWatch, type WatchOwner } from '../response/watch';
import type { Exchange } from './exchange';

// Registered, so that mounts from two copies of this package agree.
const STATE: unique symbol = Symbol.for('arbor-express.request-state');

type Holder = IncomingMessage & { [STATE]?: RequestState };

/** What a guard's verdict is about. A later mount has other objects, so the guard runs again there. */
export type Guarded = Pick<Bundle, 'context' | 'params'>;

/** What all the mounts that a request passes have in common. */
export interface RequestState {
  readonly response: ResponseWatch;
  readonly openRequest: OpenRequest;
  /** The cookies that were set or removed. */
  cookies: Map<string, string | undefined> | undefined;
  /** What guards have put in `context`. Each change makes a new object, so that a mount can tell what is new. */
  context: BundleContext | undefined;
  /** For each guard, the objects that it last allowed, and copies of them as it left them. */
  passes: Map<GuardCheck, Guarded & { left: Guarded }> | undefined;
}

/** The state of a request, which the first mount makes. */
export function stateFor(req: Holder, res: ServerResponse, firstOwner: WatchOwner): RequestState {
  const known = req[STATE];
  if (known?.response.res === res) return known;
  // A unit test may give one `req` to a guard and then to a handler, each with a response of its own.
  return (req[STATE] = {
    response: new ResponseWatch(res, firstOwner),
    openRequest: new OpenRequest(res),
    cookies: undefined,
    context: known?.context,
    passes: known?.passes,
  });
}

/** `context` as a guard left it, if that guard has passed for a request. */
export function contextLeftBy(guard: GuardCheck, req: Holder | undefined): BundleContext | undefined {
  return req?.[STATE]?.passes?.get(guard)?.left.context;
}

/** Fills `context` from the `context` option, which is called once for a request, and from earlier mounts' guards. */
export function initContext(exchange: Exchange): void {
  const { mount, rawBundle } = exchange;
  if (mount.options.context && !exchange.hasRunContextOption) {
    // Set first, so that an option which throws is not called again.
    exchange.hasRunContextOption = true;
    Object.assign(rawBundle.context, requireSync(mount.options.context(rawBundle.req, rawBundle.res), 'context'));
  }
  pullSharedContext(exchange);
}

/** Copies into `context` what the guards of other mounts have shared since the last call. */
export function pullSharedContext(exchange: Exchange): void {
  const { state, rawBundle, lastSharedContext } = exchange;
  if (!state.context || state.context === lastSharedContext) return;
  copyKeys(changedKeys(lastSharedContext ?? {}, state.context), state.context, rawBundle.context);
  exchange.lastSharedContext = state.context;
}

/** Shares with later mounts what a guard has changed in `context`. `before` is a copy from when the guard began. */
export function shareContext(exchange: Exchange, before: BundleContext): void {
  const { state, rawBundle } = exchange;
  const keys = changedKeys(before, rawBundle.context);
  if (keys.length > 0)
    state.context = exchange.lastSharedContext = copyKeys(keys, rawBundle.context, { ...state.context });
}

/** The keys that were added, changed or deleted. */
export function changedKeys(before: BundleContext, now: BundleContext): string[] {
  const keys: string[] = [];
  for (const key in now) if (!(key in before) || before[key] !== now[key]) keys.push(key);
  for (const key in before) if (!(key in now)) keys.push(key);
  return keys;
}

function copyKeys(keys: string[], from: BundleContext, to: BundleContext): BundleContext {
  for (const key of keys) {
    if (key in from) to[key] = from[key];
    else delete to[key];
  }
  return to;
}
