import { CompatHost } from './compat-host';
import { ConnectHost } from './connect-host';
import { toDictionaryMode } from './dictionary-mode';
import { ExpressHost, isExpressRequest } from './express-host';
import type { Arrival, Host, HostOptions } from './host';
import { NodeHost } from './node-host';

/** The host of a request. */
export function recognise(arrival: Arrival, options: HostOptions): Host {
  const onExpress = isExpressRequest(arrival.req);
  if (onExpress) toDictionaryMode(arrival.req, arrival.res);
  if (options.compat) return new CompatHost(arrival, options);
  if (onExpress) return new ExpressHost(arrival, options);
  return arrival.next ? new ConnectHost(arrival, options) : new NodeHost(arrival, options);
}

/** The same host, once wrapped middleware has made its request Express's. */
export function withExpress(host: Host, options: HostOptions): Host {
  return host instanceof ExpressHost ? host : new ExpressHost(host, options, (host as NodeHost).handed);
}
