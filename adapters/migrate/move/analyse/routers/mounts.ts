import type { NodePath } from '@babel/traverse';
import { constantText } from '../../project/loads';
import { argumentsOf, calleeName, childOf, flattened, keyOf, startOf, textOf } from '../../project/nodes';
import type { Source } from '../../project/source';
import type { RouteCall } from '../values/facts';
import { partsOf } from '../values/routes';
import { covers, PathIndex } from './order';
import type { RoutePlan } from './route-plan';

/** A route that is written out in a call of `mount`. */
export interface MountedRoute {
  router: NodePath;
  method: string;
  url: NodePath;
  actions: NodePath;
}

/** The routes of a call, if it is one of `mount`. */
export function mountedBy(call: NodePath): MountedRoute[] {
  const [router, branch] = /^(?:mount|arborMount_*)$/.test(calleeName(call)) ? argumentsOf(call) : [];
  const routes = branch && fieldOf(branch, 'routes');
  return flattened(routes ? [routes] : []).flatMap((route) => {
    const [method, url, given] = ['method', 'url', 'actions'].map((name) => fieldOf(route, name));
    const named = given?.isIdentifier() ? given.scope.getBinding(given.node.name)?.path : undefined;
    const actions = named?.isVariableDeclarator() ? childOf(named, 'init') : given;
    return method?.isStringLiteral() && url && actions ? { router, method: method.node.value, url, actions } : [];
  });
}

const known = new WeakMap<Source, { routes: MountedRoute[]; byPath: PathIndex<MountedRoute> }>();

function indexOf(source: Source): { routes: MountedRoute[]; byPath: PathIndex<MountedRoute> } {
  const found = known.get(source) ?? { routes: [], byPath: new PathIndex<MountedRoute>() };
  if (known.has(source) || !/mount_*\(/i.test(source.text)) return (known.set(source, found), found);
  source.program.traverse({ CallExpression: (call) => void found.routes.push(...mountedBy(call)) });
  for (const route of found.routes) found.byPath.add(constantText(route.url) ?? '', route);
  known.set(source, found);
  return found;
}

/** The routes of each `mount` in a file. */
export const mountedIn = (source: Source): MountedRoute[] => indexOf(source).routes;

/** The url of a mounted route that stands before a route on the same router, and takes its requests. */
export function mountedBefore(source: Source, route: RouteCall, { method, paths }: RoutePlan): NodePath | undefined {
  const own = partsOf(source.listingCalls[route.index]).router;
  const isSame = (router: NodePath): boolean =>
    own.isAncestor(router) || textOf(own.node, source.text) === textOf(router.node, source.text);
  const takes = (each: MountedRoute): boolean =>
    paths.some((path) => covers({ method: each.method, path: constantText(each.url) ?? '' }, { method, path }));
  return indexOf(source)
    .byPath.near(paths)
    .find((each) => startOf(each.url.node) < route.start && isSame(each.router) && takes(each))?.url;
}

function fieldOf(object: NodePath, name: string): NodePath | undefined {
  const fields = object.isObjectExpression() ? object.get('properties') : [];
  const found = fields.find(({ node }) => node.type === 'ObjectProperty' && keyOf(node.key, node.computed) === name);
  return found && childOf(found, 'value');
}
