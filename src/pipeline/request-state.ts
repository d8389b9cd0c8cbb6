// A request often passes several mounts: a few guards, and then a handler or a branch. What belongs to the request
// exists once, here. What belongs to one mount is in its `Exchange`.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BundleContext } from '../model/bundle';
import type { GuardCheck } from '../model/traits';
import { OpenRequest } from '../response/snapshot';
import { ResponseWatch, type WatchOwner } from '../response/watch';

// Registered, so that mounts from two copies of this package agree.
const STATE: unique symbol = Symbol.for('arbor-express.request-state');

type Holder = IncomingMessage & { [STATE]?: RequestState };

/** What all the mounts that a request passes have in common. */
export interface RequestState {
  readonly response: ResponseWatch;
  readonly openRequest: OpenRequest;
  /** The cookies that were set or removed. */
  cookies: Map<string, string | undefined> | undefined;
  /** What guards have put in `context`. Each change makes a new object, so that a mount can tell what is new. */
  context: BundleContext | undefined;
  /** `context` as each guard left it when it passed. */
  contextsByGuard: Map<GuardCheck, BundleContext> | undefined;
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
    contextsByGuard: known?.contextsByGuard,
  });
}

/** `context` as a guard left it, if that guard has passed for a request. */
export function contextLeftBy(guard: GuardCheck, req: Holder | undefined): BundleContext | undefined {
  return req?.[STATE]?.contextsByGuard?.get(guard);
}
