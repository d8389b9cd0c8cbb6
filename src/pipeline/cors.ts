import type { ServerResponse } from 'node:http';
import type { Bundle } from '../model/bundle';
import type { Route } from '../model/compile';
import type { Exchange } from './exchange';

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';
const OPENED: unique symbol = Symbol.for('arbor-express.any-origin');

type Response = ServerResponse & { [OPENED]?: boolean };

/** Opens a url that has an OPTIONS route to every origin, and prepares that route's answer. */
export function applyCorsDefaults(exchange: Exchange): void {
  const { host, mount, route, path } = exchange;
  if (host.res.headersSent || !mount.table.routes.matching(path).some(({ method }) => method === 'OPTIONS')) return;
  if (!host.ways.addsDefaults && !(route && isBarePreflight(route))) return;
  exchange.watching();
  if (host.ways.addsDefaults) allowAnyOrigin(host.res);
  if (route?.method === 'OPTIONS') preparePreflight(exchange.bundle);
}

/** Whether a route is there only for Arbor's default answer to OPTIONS, which it then gets on any host. */
export function isBarePreflight({ method, actions, branch, allowed }: Route): boolean {
  return method === 'OPTIONS' && !allowed && actions.length === branch.actions.length;
}

/** Takes back the default origin, if it still stands. */
export function withdrawAnyOrigin(res: Response): void {
  if (res[OPENED] && !res.headersSent && res.getHeader(ALLOW_ORIGIN) === '*') res.removeHeader(ALLOW_ORIGIN);
}

function allowAnyOrigin(res: Response): void {
  // The cors package refuses an origin by setting `Vary: Origin` and no more. A "*" of ours would undo that.
  if (res.hasHeader(ALLOW_ORIGIN) || /(?:^|,)\s*origin\s*(?:,|$)/i.test(String(res.getHeader('Vary') ?? ''))) return;
  res.setHeader(ALLOW_ORIGIN, '*');
  res[OPENED] = true;
}

function preparePreflight({ req, res, methods }: Bundle): void {
  const list = methods.join(', ');
  const headers = {
    Allow: list,
    Valid: list,
    'Access-Control-Allow-Methods': list,
    'Access-Control-Allow-Headers': req.headers['access-control-request-headers'],
  };
  for (const [name, value] of Object.entries(headers)) {
    if (value && !res.hasHeader(name)) res.setHeader(name, value);
  }
  if (res.statusCode === 200) res.statusCode = 204;
}
