// OPTIONS, which Arbor answers with CORS headers where it has a route, and Express by itself where it has none.
import { allowedAt } from '../express/nested-routers';
import { sendOptionsAnswer } from '../express/router';
import type { Route } from '../model/compile';
import { wrappedOf } from '../model/traits';
import { allowAnyOrigin, preparePreflight } from '../response/cors';
import { ALL } from '../routing/route-tree';
import type { Exchange } from './exchange';
import { runActions, type Queue } from './pipeline';

/** The route that was found, or one that gives the host's own answer to OPTIONS in its place. */
export function withAutomaticOptions(
  { host, mount, rules }: Exchange,
  found: Route | undefined,
  path: string,
  isOpen?: (route: Route) => boolean,
): Route | undefined {
  if (host.req.method !== 'OPTIONS' || !rules.answersOptions(host)) return found;
  if (found && (host.next || !isCatchAll(found))) return found;
  const allowed = allowedAt(mount.table, path, isOpen);
  if (!allowed) return found;

  // The middleware that a branch starts with was its router's own, such as cors, and that sees OPTIONS too.
  const { branch, methods, first } = allowed;
  const firstOwn = branch.actions.findIndex((action) => !wrappedOf(action));
  const actions = firstOwn === -1 ? branch.actions : branch.actions.slice(0, firstOwn);
  return { ...first, ...branch, method: 'OPTIONS', actions, branch, allowed: methods };
}

/** What ends the actions of a route for OPTIONS, where that is not the usual. */
export function endOfOptions(route: Route): Queue['atEnd'] {
  const { allowed } = route;
  if (allowed) return ({ host, response }) => response.isAnswered || sendOptionsAnswer(host.req, host.res, allowed);
  // Its last action may be a branch's middleware, whose `next()` must not pass the request on.
  return isBarePreflight(route) ? (exchange) => runActions(exchange, { actions: [], started: 0 }) : undefined;
}

/** Opens a url that has an OPTIONS route to every origin, and prepares that route's answer. */
export function applyCorsDefaults(exchange: Exchange): void {
  const { bundle, host, mount, route, path, rules } = exchange;
  if (host.res.headersSent || !mount.table.routes.matching(path).some(({ method }) => method === 'OPTIONS')) return;
  if (rules.addsDefaults) allowAnyOrigin(bundle.req, bundle.res, () => exchange.writer === 'middleware');
  if (route?.method === 'OPTIONS' && (rules.addsDefaults || isBarePreflight(route))) preparePreflight(bundle);
}

/** Whether a route is there only for Arbor's default answer to OPTIONS, which it then gets on any host. */
function isBarePreflight({ method, actions, branch, allowed }: Route): boolean {
  return method === 'OPTIONS' && !allowed && actions.length === branch.actions.length;
}

// An app's catch-all comes after its routers, each of which answers OPTIONS first. A wrapped router gets its own turn.
function isCatchAll({ method, url, actions }: Route): boolean {
  return method === ALL && url === '/**' && !wrappedOf(actions.at(-1))?.holdsRouter;
}
