// What `context` starts with: the mount's option, and over it what the actions of a `toMiddleware` have left.
import { synchronous } from '../errors/promises';
import type { BundleContext } from '../model/bundle';
import type { Exchange } from './exchange';

const CARRIED: unique symbol = Symbol.for('arbor-express.carried-context');

type Carrier = { [CARRIED]?: BundleContext };

/** Gives `context` its first contents. The option is asked once for a request. */
export function seedContext(exchange: Exchange): void {
  const { mount, parts } = exchange;
  if (mount.options.context && !exchange.seed) {
    // First, so that an option which throws is not asked again.
    exchange.seed = {};
    Object.assign(exchange.seed, synchronous(mount.options.context(parts.req, parts.res), 'context'));
    Object.assign(parts.context, exchange.seed);
  }
  takeCarriedContext(exchange);
}

/** Adds to `context` what a `toMiddleware` has left on the request since the last call. */
export function takeCarriedContext(exchange: Exchange): void {
  const carried = (exchange.host.req as Carrier)[CARRIED];
  if (!carried || carried === exchange.carried) return;
  Object.assign(exchange.parts.context, changesSince(exchange.carried, carried));
  exchange.carried = carried;
}

/** Leaves on the request what the actions of a `toMiddleware` have put in `context`. */
export function carryContext({ host, mount, parts: { context }, seed, carried }: Exchange): void {
  if (!mount.isMiddleware) return;
  const kept = Object.entries(context).filter(([key]) => carried && key in carried);
  (host.req as Carrier)[CARRIED] = { ...Object.fromEntries(kept), ...changesSince(seed, context) };
}

function changesSince(before: BundleContext | undefined, now: BundleContext): BundleContext {
  if (!before) return now;
  return Object.fromEntries(Object.entries(now).filter(([key, value]) => !(key in before) || before[key] !== value));
}
