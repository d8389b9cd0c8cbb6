import type { IncomingMessage, ServerResponse } from 'node:http';
import { createGetBody, withdrawOfferedBody } from '../body/create-get-body';
import type { GetBody } from '../body/options';
import { define } from '../errors/define';
import { synchronous } from '../errors/promises';
import { createCookies, type Cookies } from '../http/cookies';
import { hangUpSignal } from '../http/hang-up-signal';
import { flatQuery, requestUrl, type Query } from '../http/request-url';
import type { Bundle, BundleContext, RouteLabel } from '../model/bundle';
import type { Log } from '../model/logger';
import type { Exchange } from './exchange';
import { wholeUrl } from './mount';
import { warnOfCut, warnOfPassedOver } from './warnings';

// Registered, so that an action from a second copy of this package, as test runners load, finds it too.
const EXCHANGE: unique symbol = Symbol.for('arbor-express.exchange');
const BUILT: unique symbol = Symbol.for('arbor-express.built');

type Built = Partial<Bundle> & { isSeeded?: boolean };

/** A bundle whose parts are built when first read. */
export class RequestBundle implements Bundle {
  context: BundleContext = {};
  /** Set before any action runs. */
  params!: Record<string, string>;
  [EXCHANGE]: Exchange;
  [BUILT]: Built | undefined;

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
    return (built(this).methods ??= host.methods(mount.table, path));
  }

  get cookies(): Cookies {
    const { req, res } = watched(this[EXCHANGE]);
    return (built(this).cookies ??= createCookies(req, res));
  }

  get getBody(): GetBody {
    const exchange = this[EXCHANGE];
    const { req, res } = exchange.host;
    return (built(this).getBody ??= createGetBody({
      req,
      res,
      trustsParser: exchange.rules.trustsParsers,
      onCut: (field) => warnOfCut(exchange.plan, exchange.bundle.route, field),
      onPassedOver: () => warnOfPassedOver(exchange.plan, exchange.bundle.route, req.headers['content-type']),
    }));
  }

  get query(): Query {
    const { host } = this[EXCHANGE];
    return host.req.query ?? (built(this).query ??= flatQuery(host.req));
  }

  get route(): RouteLabel | undefined {
    const { host, mount, route } = this[EXCHANGE];
    return route && (built(this).route ??= host.label({ method: route.method, url: wholeUrl(mount, route.url) }));
  }

  get signal(): AbortSignal {
    return (built(this).signal ??= hangUpSignal(this[EXCHANGE].host.res));
  }
}

function built(bundle: RequestBundle): Built {
  // Written to the bundle itself, which this may be the proxy or a copy of.
  return bundle[BUILT] ?? (bundle[EXCHANGE].parts[BUILT] ??= {});
}

function watched(exchange: Exchange): Exchange['host'] {
  exchange.watch();
  return exchange.host;
}

const COPIED = ['req', 'res', 'url', 'methods', 'cookies', 'getBody'];

for (const key of [...COPIED, 'query', 'route', 'signal']) {
  Object.defineProperty(RequestBundle.prototype, key, {
    set(this: RequestBundle, value: unknown) {
      define(this, key, value);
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

/** Gives `context` its first contents, once for a request. */
export function seedContext(bundle: RequestBundle): void {
  const { options } = bundle[EXCHANGE].mount;
  if (!options.context || built(bundle).isSeeded) return;
  built(bundle).isSeeded = true;
  Object.assign(bundle.context, synchronous(options.context(bundle.req, bundle.res), 'context'));
}

/** Where the app's parsers own `req.body`, ends the one that this bundle's `getBody` has offered. */
export function endOfferedBody({ [EXCHANGE]: { rules, host }, [BUILT]: known }: RequestBundle): void {
  if (rules.trustsParsers && known?.getBody) withdrawOfferedBody(host.req);
}

/** Drops what a bundle has built from a route or url that the request no longer has. */
export function forgetRoute(bundle: RequestBundle): void {
  const known = bundle[BUILT];
  if (known) known.methods = known.query = known.route = undefined;
  endOfferedBody(bundle);
}

/** The loggers of the route that a bundle belongs to. */
export function logOf(bundle: Bundle): Log {
  return exchangeOf(bundle).plan.log;
}

/** The exchange behind a bundle or a spread of one. */
export function exchangeOf(bundle: Bundle): Exchange {
  const exchange = (bundle as Partial<RequestBundle>)[EXCHANGE];
  if (!exchange) {
    throw new TypeError('This action needs the whole bundle: pass it on as it is, or use createTestBundle()');
  }
  return exchange;
}
