// OPTIONS, which Arbor answers with CORS headers where it has a route, and Express by itself where it has none.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { define } from '../errors/define';
import { allowedMethodsAt } from '../express/nested-routers';
import { sendAutomaticOptions } from '../express/router';
import type { Bundle } from '../model/bundle';
import type { Route } from '../model/compile';
import { wrappedOf } from '../model/traits';
import { ALL } from '../routing/route-tree';
import type { Exchange } from './exchange';
import { runActions, type ActionQueue } from './pipeline';

/** The route that was found, or one that gives the host's own answer to OPTIONS in its place. */
export function withAutomaticOptions(exchange: Exchange, found: Route | undefined, path: string): Route | undefined {
  const { host, mount, rules, leftScopes } = exchange;
  if (host.req.method !== 'OPTIONS' || !rules.answersOptions(host)) return found;
  if (found && (host.next || !isCatchAll(found))) return found;
  const allowed = allowedMethodsAt(mount, path, leftScopes);
  if (!allowed) return found;

  // The middleware that a branch starts with was its router's own, such as cors, and that sees OPTIONS too.
  const { branch, methods, first } = allowed;
  const firstOwn = branch.actions.findIndex((action) => !wrappedOf(action));
  const actions = firstOwn === -1 ? branch.actions : branch.actions.slice(0, firstOwn);
  return { ...first, ...branch, method: 'OPTIONS', actions, branch, allowed: methods };
}

/** What ends the actions of a route for OPTIONS, where that is not the usual. */
export function endOfOptions(route: Route): ActionQueue['atEnd'] {
  const { allowed } = route;
  if (allowed) return ({ host, response }) => response.isAnswered || sendAutomaticOptions(host.req, host.res, allowed);
  // Its last action may be a branch's middleware, whose `next()` must not pass the request on.
  return isBarePreflight(route) ? (exchange) => runActions(exchange, { actions: [], started: 0 }) : undefined;
}

/** Opens a url that has an OPTIONS route to every origin, and prepares that route's answer. */
export function applyCorsDefaults(exchange: Exchange): void {
  const { bundle, host, mount, route, path, rules } = exchange;
  if (host.res.headersSent || !mount.table.routes.matching(path).some(({ method }) => method === 'OPTIONS')) return;
  if (rules.addsDefaultHeaders) allowAnyOrigin(bundle.req, bundle.res, () => exchange.writer === 'middleware');
  if (route?.method === 'OPTIONS' && (rules.addsDefaultHeaders || isBarePreflight(route))) preparePreflight(bundle);
}

/** Whether a route is there only for Arbor's default answer to OPTIONS, which it then gets on any host. */
function isBarePreflight({ method, actions, branch, allowed }: Route): boolean {
  return method === 'OPTIONS' && !allowed && actions.length === branch.actions.length;
}

// An app's catch-all comes after its routers, each of which answers OPTIONS first. A wrapped router gets its own turn.
function isCatchAll({ method, url, actions }: Route): boolean {
  return method === ALL && url === '/**' && !wrappedOf(actions.at(-1))?.holdsRouter;
}

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';

/**
 * Opens a response to every origin, unless someone has decided already, or middleware goes on to decide. CORS middleware
 * refuses an origin by setting no header, which would leave our "*" in place. The one sign of it is that it reads the
 * request's Origin, so the "*" is taken back when middleware does that.
 */
function allowAnyOrigin({ headers }: IncomingMessage, res: ServerResponse, isInMiddleware: () => boolean): void {
  if (res.hasHeader(ALLOW_ORIGIN) || /(?:^|,)\s*origin\s*(?:,|$)/i.test(String(res.getHeader('Vary') ?? ''))) return;
  res.setHeader(ALLOW_ORIGIN, '*');
  const { origin } = headers;
  const set = (value: unknown): void => define(headers, 'origin', value, value !== undefined);
  const get = (): unknown => {
    if (!isInMiddleware()) return origin;
    if (!res.headersSent && res.getHeader(ALLOW_ORIGIN) === '*') res.removeHeader(ALLOW_ORIGIN);
    set(origin);
    return origin;
  };
  Object.defineProperty(headers, 'origin', { get, set, enumerable: origin !== undefined, configurable: true });
}

/** Gives an answer to OPTIONS its default headers and status. */
function preparePreflight({ req, res, methods }: Pick<Bundle, 'req' | 'res' | 'methods'>): void {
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
