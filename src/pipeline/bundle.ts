// The bundle that actions get. Most actions read little of it, so each member is built when it is first read.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BodySource } from '../body/get-body';
import type { GetBody, GetBodyOptions } from '../body/options';
import { define } from '../errors/define';
import { markAsHandled } from '../errors/promises';
import { forwardedHost } from '../express/app';
import type { Cookies } from '../http/cookies';
import { onFirstUse } from '../http/on-first-use';
import { flatQuery, requestUrl, type Query } from '../http/request-url';
import type { Bundle, BundleContext, Params, RouteLabel } from '../model/bundle';
import type { Log } from '../model/logger';
import type { Exchange } from './exchange';
import { wholeUrl } from './mount';
import { warnOfLongCookie, warnOfSkippedBody, warnOfTruncation } from './warnings';

/** A bundle's key for its exchange. It is registered, so that a second copy of this package, as test runners load, finds it. */
export const EXCHANGE: unique symbol = Symbol.for('arbor-express.exchange');

const bodyReader = onFirstUse<typeof import('../body/get-body')>(() => require('../body/get-body'));
const cookieJar = onFirstUse<typeof import('../http/cookies')>(() => require('../http/cookies'));

/** A bundle whose members are built when first read, and cached in the exchange. */
export class RequestBundle implements Bundle {
  context: BundleContext = {};
  /** Set before any action runs. */
  params!: Params;
  [EXCHANGE]: Exchange;

  constructor(exchange: Exchange) {
    this[EXCHANGE] = exchange;
  }

  get req(): IncomingMessage {
    // An action can reach the response through `req.res` and `req.next`, so reading `req` starts the watching too.
    return this[EXCHANGE].watch().req;
  }

  get res(): ServerResponse {
    return this[EXCHANGE].watchHeaders().resForActions;
  }

  get url(): URL {
    const { bundleCache, host } = this[EXCHANGE];
    return (bundleCache.url ??= requestUrl(host.req, host.target, forwardedHost(host.req)));
  }

  get methods(): string[] {
    const { bundleCache, host, mount, path } = this[EXCHANGE];
    return (bundleCache.methods ??= host.methods(mount.table, path));
  }

  get cookies(): Cookies {
    const exchange = this[EXCHANGE];
    const { req, res } = exchange.watchHeaders();
    return (exchange.bundleCache.cookies ??= cookieJar().createCookies({
      req,
      res,
      changed: (exchange.state.cookies ??= new Map()),
      secret: exchange.cookieSecret,
      onLongLife: (name, maxAge) => warnOfLongCookie(exchange, name, maxAge),
    }));
  }

  get getBody(): GetBody {
    return (this[EXCHANGE].bundleCache.getBody ??= createGetBody(this[EXCHANGE]));
  }

  get query(): Query {
    const { bundleCache, host } = this[EXCHANGE];
    return host.req.query ?? (bundleCache.query ??= flatQuery(host.req));
  }

  get route(): RouteLabel | undefined {
    const { bundleCache, host, mount, route } = this[EXCHANGE];
    return route && (bundleCache.route ??= host.label({ method: route.method, url: wholeUrl(mount, route.url) }));
  }

  get signal(): AbortSignal {
    const { bundleCache, host } = this[EXCHANGE];
    return (bundleCache.signal ??= disconnectSignal(host.res));
  }
}

function createGetBody(exchange: Exchange): GetBody {
  const source: BodySource = {
    req: exchange.host.req,
    res: exchange.host.res,
    trustsParser: exchange.rules.trustsParsers,
    onTruncate: (field, isForm) => warnOfTruncation(exchange, field, isForm),
    onSkippedByParser: () => warnOfSkippedBody(exchange),
  };
  return ((options: GetBodyOptions = {}) => markAsHandled(bodyReader().getBody(source, options))) as GetBody;
}

const COPIED = ['req', 'res', 'url', 'methods', 'cookies', 'getBody'];

/** A spread skips a prototype's getters, so they move to the bundle when its keys are listed: 7% faster than up front. */
export const SPREADABLE: ProxyHandler<RequestBundle> = {
  ownKeys(bundle) {
    for (const key of COPIED) {
      if (Object.hasOwn(bundle, key)) continue;
      const { get } = Object.getOwnPropertyDescriptor(RequestBundle.prototype, key)!;
      Object.defineProperty(bundle, key, { get, enumerable: true, configurable: true });
    }
    return Reflect.ownKeys(bundle);
  },
  // Without this trap a getter's `this` is the proxy, which is slow to read. V8 is faster with the two usual keys named.
  get: (bundle, key) => (key === 'req' ? bundle.req : key === 'params' ? bundle.params : bundle[key as keyof Bundle]),
  // An action may replace any member, though it is a getter.
  set(_bundle, key, value, receiver) {
    define(receiver, key, value);
    return true;
  },
};

/** Where the app's parsers own `req.body`, removes the `req.body` that this bundle's `getBody` has set. */
export function hideReqBodyFromHost({ bundleCache, host, rules }: Exchange): void {
  if (rules.trustsParsers && bundleCache.getBody) bodyReader().RequestBody.hide(host.req);
}

/** Drops what a bundle has built from a route or url that the request no longer has. */
export function clearRouteCache(exchange: Exchange): void {
  const { bundleCache } = exchange;
  bundleCache.methods = bundleCache.query = bundleCache.route = undefined;
  hideReqBodyFromHost(exchange);
}

/** The loggers of the route that a bundle belongs to. */
export function logOf(bundle: Bundle): Log {
  return exchangeOf(bundle).scope.log;
}

/** The exchange behind a bundle or a spread of one. It throws for a bundle that a test has made by hand. */
export function exchangeOf(bundle: Bundle): Exchange {
  const exchange = (bundle as Partial<RequestBundle>)[EXCHANGE];
  if (exchange) return exchange;
  throw new TypeError('This action needs the whole bundle: pass it on as it is, or use createTestBundle()');
}

/** A signal that aborts if the client disconnects before the response has ended. */
function disconnectSignal(res: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const onClose = (): void => void (res.writableEnded || controller.abort());
  if (res.destroyed) onClose();
  else res.once('close', onClose);
  return controller.signal;
}
