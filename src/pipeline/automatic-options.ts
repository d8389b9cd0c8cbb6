import type { Route } from '../model/compile';
import { allowedAt } from '../model/lineage';
import { ALL } from '../routing/route-tree';
import type { Exchange } from './exchange';
import { wrappedOf } from './wrapped';

/** The route that was found, or one that gives the host's own answer to OPTIONS in its place. */
export function withAutomaticOptions(
  { host, mount }: Exchange,
  found: Route | undefined,
  path: string,
  isOpen?: (route: Route) => boolean,
): Route | undefined {
  if (host.req.method !== 'OPTIONS' || !host.answersOptions()) return found;
  if (found && (host.next || !isCatchAll(found))) return found;
  const allowed = allowedAt(mount.table, path, isOpen);
  if (!allowed) return found;

  // The middleware that a branch starts with was its router's own, such as cors, and that sees OPTIONS too.
  const { branch, methods, first } = allowed;
  const firstOwn = branch.actions.findIndex((action) => !wrappedOf(action));
  const actions = firstOwn === -1 ? branch.actions : branch.actions.slice(0, firstOwn);
  return { ...first, ...branch, method: 'OPTIONS', actions, branch, allowed: methods };
}

/** Ends the actions of such a route. */
export function answerOptions({ host, route, answered }: Exchange): void {
  if (!answered) host.answerOptions(route!.allowed!);
}

// An app's catch-all comes after its routers, each of which answers OPTIONS first. A wrapped router gets its own turn.
function isCatchAll({ method, url, actions }: Route): boolean {
  return method === ALL && url === '/**' && !wrappedOf(actions.at(-1))?.holdsRouter;
}
