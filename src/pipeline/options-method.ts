// Answers to OPTIONS. Arbor adds CORS headers at a url with an OPTIONS route, and Express lists the methods at any other.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { define } from '../errors/define';
import { allowedMethodsAt } from '../express/nested-routers';
import { sendAutomaticOptions } from '../express/router';
import type { Bundle } from '../model/bundle';
import type { CompiledRoute } from '../model/compile';
import { wrappedOf } from '../model/traits';
import { ALL } from '../routing/route-tree';
import type { Exchange } from './exchange';
import { runActions, type ActionQueue } from './pipeline';

/** Returns `found`, or where Express would answer OPTIONS by itself, a made-up route that sends the same response. */
export function withAutomaticOptions(
  exchange: Exchange,
  found: CompiledRoute | undefined,
  path: string,
): CompiledRoute | undefined {
  const { host, mount, rules, leftScopes } = exchange;
  if (host.req.method !== 'OPTIONS' || !rules.answersOptions(host)) return found;
  if (found && (host.next || !isCatchAll(found))) return found;
  const allowed = allowedMethodsAt(mount, path, leftScopes);
  if (!allowed) return found;

  // The middleware at the start of a branch stands for a router's own, such as cors, which sees OPTIONS too.
  const { branch, methods, first } = allowed;
  const firstOwn = branch.actions.findIndex((action) => !wrappedOf(action));
  const actions = firstOwn === -1 ? branch.actions : branch.actions.slice(0, firstOwn);
  return { ...first, ...branch, method: 'OPTIONS', actions, branch, allowed: methods };
}

/** What runs after the actions of an automatic or bare OPTIONS route. Any other route needs nothing. */
export function endOfOptions(route: CompiledRoute): ActionQueue['atEnd'] {
  const { allowed } = route;
  if (allowed) return ({ host, response }) => response.isAnswered || sendAutomaticOptions(host.req, host.res, allowed);
  // The last action may be a branch's middleware, whose `next()` must not make the request fall through.
  return isBarePreflight(route) ? (exchange) => runActions(exchange, { actions: [], started: 0 }) : undefined;
}

/** Allows every origin at a url that has an OPTIONS route, and sets the default headers of that route's response. */
export function applyCorsDefaults(exchange: Exchange): void {
  const { bundle, host, mount, route, path, rules } = exchange;
  if (host.res.headersSent || !mount.table.routes.matching(path).some(({ method }) => method === 'OPTIONS')) return;
  if (rules.addsDefaultHeaders) allowAnyOrigin(bundle.req, bundle.res, () => exchange.writer === 'middleware');
  if (route?.method === 'OPTIONS' && (rules.addsDefaultHeaders || isBarePreflight(route))) preparePreflight(bundle);
}

/** Whether an OPTIONS route has no action of its own. Such a route gets Arbor's default response on any host. */
function isBarePreflight({ method, actions, branch, allowed }: CompiledRoute): boolean {
  return method === 'OPTIONS' && !allowed && actions.length === branch.actions.length;
}

// An app's catch-all comes after its routers, each of which answers OPTIONS first. A wrapped router gets its own turn.
function isCatchAll({ method, url, actions }: CompiledRoute): boolean {
  return method === ALL && url === '/**' && !wrappedOf(actions.at(-1))?.holdsRouter;
}

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';

/**
 * Allows every origin, unless other code has decided already or middleware decides later. CORS middleware refuses
 * an origin by setting no header, which would leave our "*" in place. The only sign of such middleware is that it reads
 * the request's Origin header, so the "*" is removed when middleware reads that header.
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
