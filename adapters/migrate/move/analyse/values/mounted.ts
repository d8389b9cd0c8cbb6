// The routes that are written out in a call of `mount`, as an earlier run leaves them.
import type { NodePath } from '@babel/traverse';
import { constantText } from '../../project/loads';
import { argumentsOf, calleeName, childOf, constantOf, flattened, keyOf } from '../../project/nodes';
import type { Source } from '../../project/source';
import { positionOf, type Reader } from './facts';
import { listedIn, listingOf } from './routes';

/** One of those. */
export interface MountedRoute {
  router: NodePath;
  method: string;
  url: NodePath;
  actions: NodePath;
  /** Whether its mount has Express's rules, and no other option. */
  isCompat: boolean;
}

/** The routes of a call, if it is one of `mount`. */
export function mountedBy(call: NodePath): MountedRoute[] {
  const [router, branch, options] = /^(?:mount|arborMount_*)$/.test(calleeName(call)) ? argumentsOf(call) : [];
  const routes = branch && fieldOf(branch, 'routes');
  const isCompat = Boolean(options && fieldOf(options, 'compat')?.isBooleanLiteral({ value: true }));
  return flattened(routes ? [routes] : []).flatMap((route) => {
    const [method, url, given] = ['method', 'url', 'actions'].map((name) => fieldOf(route, name));
    const actions = given && (constantOf(given) ?? given);
    return method?.isStringLiteral() && url && actions?.node
      ? { router, method: method.node.value, url, actions, isCompat }
      : [];
  });
}

const known = new WeakMap<Source, MountedRoute[]>();

/** The routes of each `mount` in a file. */
export function mountedIn(source: Source): MountedRoute[] {
  const routes = known.get(source) ?? [];
  if (!known.has(source) && /mount_*\(/i.test(source.text) && source.text.includes('arbor-express/express'))
    source.program.traverse({ CallExpression: (call) => void routes.push(...mountedBy(call)) });
  known.set(source, routes);
  return routes;
}

/** Whether an action is a call of `fromExpress`. */
export const isFromExpress = (action: NodePath): boolean =>
  action.isCallExpression() && /^from(?:Arbor)?Express_*$/.test(calleeName(action));

/** What a route lists, in order: its actions, and the middleware in each `fromExpress`. */
export function listedBy({ actions }: MountedRoute): { path: NodePath; isAction: boolean }[] {
  return listedIn([actions]).flatMap((action) =>
    isFromExpress(action)
      ? listedIn(argumentsOf(action)).map((path) => ({ path, isAction: false }))
      : { path: action, isAction: true as boolean },
  );
}

/** Notes those routes, so that what is left of Express in them can still move. */
export function readMountedRoutes({ places, module, source }: Reader): void {
  mountedIn(source).forEach((route, index) => {
    const listed = route.isCompat && route.actions.isArrayExpression() ? listedBy(route) : [];
    // Several routes may share one named list.
    if (listed.length === 0 || places.listed.has(listed[0].path.node)) return;
    const listings = listed.map(({ path, isAction }) => ({ ...listingOf(places, source.file, path), isAction }));
    const last = listings[listings.length - 1];
    const facts = { method: route.method, path: constantText(route.url), router: places.madeUp(route.router) };
    module.routes.push({
      ...positionOf(source.file, listed[listed.length - 1].path),
      ...facts,
      index,
      isMounted: true,
      hint: 'typed',
      listings,
      last,
    });
  });
}

function fieldOf(object: NodePath, name: string): NodePath | undefined {
  const fields = object.isObjectExpression() ? object.get('properties') : [];
  const found = fields.find(({ node }) => node.type === 'ObjectProperty' && keyOf(node.key, node.computed) === name);
  return found && childOf(found, 'value');
}
