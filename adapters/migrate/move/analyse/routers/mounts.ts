import type { NodePath } from '@babel/traverse';
import { memoized } from '../../../lists/memoized';
import { constantText } from '../../project/loads';
import { startOf, textOf } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import type { RouteCall } from '../values/facts';
import { mountedIn, type MountedRoute } from '../values/mounted';
import { partsOf } from '../values/routes';
import { covers, PathIndex } from './order';
import type { RoutePlan } from './route-plan';

const indexOf = memoized((source: FileAst): PathIndex<MountedRoute> => {
  const index = new PathIndex<MountedRoute>();
  for (const route of mountedIn(source)) index.add(constantText(route.url) ?? '', route);
  return index;
});

/** The url of an earlier mounted route on the same router that shadows this route, if there is one. */
export function mountedBefore(source: FileAst, route: RouteCall, { method, paths }: RoutePlan): NodePath | undefined {
  const own = partsOf(source.listingCalls[route.index]).router;
  const isSame = (router: NodePath): boolean =>
    own.isAncestor(router) || textOf(own.node, source.text) === textOf(router.node, source.text);
  const takes = (each: MountedRoute): boolean =>
    paths.some((path) => covers({ method: each.method, path: constantText(each.url) ?? '' }, { method, path }));
  return indexOf(source)
    .near(paths)
    .find((each) => startOf(each.url.node) < route.start && isSame(each.router) && takes(each))?.url;
}
