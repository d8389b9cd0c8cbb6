import type { IncomingMessage, ServerResponse } from 'node:http';
import { createGetBody, withdrawOfferedBody } from '../body/create-get-body';
import type { GetBody } from '../body/options';
import { createCookies, type Cookies } from '../http/cookies';
import { hangUpSignal } from '../http/hang-up-signal';
import { flatQuery, requestUrl } from '../http/request-url';
import type { Bundle, BundleContext, Query, RouteLabel } from '../model/bundle';
import { warnOfCut, warnOfPassedOver } from './body-warnings';
import type { Exchange } from './exchange';

// Registered, so that an action from a second copy of this package, as test runners load, finds it too.
const EXCHANGE: unique symbol = Symbol.for('arbor-express.exchange');
const BUILT: unique symbol = Symbol.for('arbor-express.built');

/** A bundle whose parts are built when first read. */
export class RequestBundle implements Bundle {
  context: BundleContext = {};
  /** Set before any action runs. */
  params!: Record<string, string>;
  [EXCHANGE]: Exchange;
  [BUILT]: Partial<Bundle> | undefined;

  constructor(exchange: Exchange) {
    this[EXCHANGE] = exchange;
  }

  get req(): IncomingMessage {
    // `req.res` and `req.next` lead to the response.
    return (built(this).req ??= watched(this[EXCHANGE]).req);
  }

  get res(): ServerResponse {
    return (built(this).res ??= watched(this[EXCHANGE]).res);
  }

  get url(): URL {
    const { req, target } = this[EXCHANGE].host;
    return (built(this).url ??= requestUrl(req, target));
  }

  get methods(): string[] {
    const { host, mount, path } = this[EXCHANGE];
    return (built(this).methods ??= host.methods() ?? mount.table.routes.methods(path));
  }

  get cookies(): Cookies {
    const { req, res } = watched(this[EXCHANGE]);
    return (built(this).cookies ??= createCookies(req, res));
  }

  get getBody(): GetBody {
    const exchange = this[EXCHANGE];
    const { req, res, ways } = exchange.host;
    const onCut = (field: string): void => warnOfCut(exchange, field);
    const onPassedOver = (): void => warnOfPassedOver(exchange);
    return (built(this).getBody ??= createGetBody({ req, res, trustsParser: ways.ownsBody, onCut, onPassedOver }));
  }

  get query(): Query {
    const { host } = this[EXCHANGE];
    return host.query() ?? (built(this).query ??= flatQuery(host.req));
  }

  get route(): RouteLabel | undefined {
    const { host, route } = this[EXCHANGE];
    return route && (built(this).route ??= host.label(route));
  }

  get signal(): AbortSignal {
    return (built(this).signal ??= hangUpSignal(this[EXCHANGE].host.res));
  }
}

function built(bundle: RequestBundle): Partial<Bundle> {
  // Written to the bundle itself, which this may be the proxy or a copy of.
  return bundle[BUILT] ?? (bundle[EXCHANGE].parts[BUILT] ??= {});
}

function watched(exchange: Exchange): Exchange['host'] {
  exchange.watching();
  return exchange.host;
}

const COPIED = ['req', 'res', 'url', 'methods', 'cookies', 'getBody'];

for (const key of [...COPIED, 'query', 'route', 'signal']) {
  Object.defineProperty(RequestBundle.prototype, key, {
    set(this: RequestBundle, value: unknown) {
      Object.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
    },
  });
}

// A spread skips getters of the prototype, and defining them on every bundle is slow. So they move when keys are listed.
const SPREADABLE: ProxyHandler<RequestBundle> = {
  ownKeys(bundle) {
    for (const key of COPIED) {
      if (Object.hasOwn(bundle, key)) continue;
      const { get, set } = Object.getOwnPropertyDescriptor(RequestBundle.prototype, key)!;
      Object.defineProperty(bundle, key, { get, set, enumerable: true, configurable: true });
    }
    return Reflect.ownKeys(bundle);
  },
};

/** A bundle as actions get it. The pipeline writes to the bundle itself, as a write through a proxy is slow. */
export function spreadable(bundle: RequestBundle): Bundle {
  return new Proxy(bundle, SPREADABLE);
}

/** Drops what a bundle has built from a route or url that the request no longer has. */
export function forgetRoute(exchange: Exchange): void {
  endOfferedBody(exchange);
  const known = exchange.parts[BUILT];
  if (known) known.methods = known.query = known.route = undefined;
}

/** Where the app's parsers own `req.body`, ends the one that this bundle's `getBody` has offered. */
export function endOfferedBody({ parts, host }: Exchange): void {
  if (host.ways.ownsBody && parts[BUILT]?.getBody) withdrawOfferedBody(host.req);
}

/** The exchange behind a bundle or a spread of one. Adapters steer the pipeline through it. */
export function exchangeOf(bundle: Bundle): Exchange {
  const exchange = (bundle as Partial<RequestBundle>)[EXCHANGE];
  if (!exchange) {
    throw new TypeError('This action needs the whole bundle: pass it on as it is, or use createTestBundle()');
  }
  return exchange;
}
