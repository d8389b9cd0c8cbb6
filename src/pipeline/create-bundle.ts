import type { IncomingMessage, ServerResponse } from 'node:http';
import { createGetBody } from '../body/get-body';
import type { GetBody } from '../body/options';
import { createCookies, type Cookies } from '../http/cookies';
import { requestUrl } from '../http/request-url';
import type { Bundle, BundleContext } from '../model/bundle';
import type { Exchange } from './exchange';

// Registered, so that an action from a second copy of this package, as test runners load, finds it too.
const EXCHANGE: unique symbol = Symbol.for('arbor-express.exchange');

function lazy<Key extends 'url' | 'methods'>(key: Key, build: (exchange: Exchange) => Bundle[Key]): PropertyDescriptor {
  return {
    enumerable: true,
    configurable: true,
    get(this: RequestBundle) {
      const exchange = this[EXCHANGE];
      return (exchange.built[key] ??= build(exchange));
    },
    set(this: RequestBundle, value: Bundle[Key]) {
      this[EXCHANGE].built[key] = value;
    },
  };
}

const URL_PROPERTY = lazy('url', ({ req, target }) => requestUrl(req, target));
const METHODS_PROPERTY = lazy('methods', ({ mount, path }) => mount.table.routes.methods(path));

/** A bundle whose `url` and `methods` are built when first read. */
export class RequestBundle implements Bundle {
  declare url: URL;
  declare methods: string[];
  req: IncomingMessage;
  res: ServerResponse;
  context: BundleContext = {};
  params: Record<string, string> = {};
  cookies: Cookies;
  getBody: GetBody;
  [EXCHANGE]: Exchange;

  constructor(exchange: Exchange) {
    this.req = exchange.req;
    this.res = exchange.res;
    this.cookies = createCookies(this.req, this.res);
    this.getBody = createGetBody(this.req, this.res);
    this[EXCHANGE] = exchange;
    // Own properties, because a spread skips getters of the prototype.
    Object.defineProperty(this, 'url', URL_PROPERTY);
    Object.defineProperty(this, 'methods', METHODS_PROPERTY);
  }
}

/** The exchange behind a bundle or a spread of one. Adapters steer the pipeline through it. */
export function exchangeOf(bundle: Bundle): Exchange {
  const exchange = (bundle as Partial<RequestBundle>)[EXCHANGE];
  if (!exchange)
    throw new TypeError('This action needs the whole bundle: pass it on as it is, or use createTestBundle()');
  return exchange;
}
