// For each router: the runs of routes that become a `mount`, and why the others stay.
import type { NodePath } from '@babel/traverse';
import { groupBy } from '../../../lists/groups';
import { constantText } from '../../project/loads';
import { startOf, textOf } from '../../project/nodes';
import type { Known } from '../handlers/known';
import type { Position, RouteCall } from '../values/facts';
import { partsOf } from '../values/routes';
import { isLeft, leave, placed, refusal, type Refusal } from '../verdicts/reasons';
import { findControllers, type Controller } from './controllers';
import { mountedIn } from './mounts';
import { covers } from './order';
import { nextLink, planRoute, type RoutePlan } from './route-plan';
import type { Router } from './routers';
import { findRuns, fitTogether, statementOf, type Run } from './runs';
import { stackReaders } from './stack-readers';

/** A route that stays Express's. */
export type RouteLeft = RouteCall & { left: Refusal };

/** The verdict on a router. It has `left` if none of its routes can move. */
export interface RouterPlan extends Position {
  routes: RouteCall[];
  runs: Run[];
  routesLeft: RouteLeft[];
  left?: Refusal;
}

/** All that `--branches` can do. */
export interface Branches {
  routers: RouterPlan[];
  controllers: Controller[];
}

/** Gives the verdict on each router that has routes. */
export function planBranches(known: Known, routers: Router[]): Branches {
  const readerOf = stackReaders(known);
  const all = [...known.modules.values()];
  const withCallbacks = all
    .flatMap(({ middleware }) => middleware)
    .filter(({ method }) => method === 'PARAM')
    .map(({ router }) => known.origins.routerAt(router));
  const skipsRoutes = all.some((module) => module.skipsRoutes);
  const plans = routers.flatMap((router) => {
    const routes = router.entries.filter((entry): entry is RouteCall => 'index' in entry);
    const made = known.origins.routerAt(router.entries[0].router);
    const hasCallbacks = withCallbacks.some((each) => !each || !made || each === made);
    return routes.length > 0
      ? planRouter(known, router, routes, { reader: readerOf(router), hasCallbacks, skipsRoutes })
      : [];
  });
  return { routers: plans, controllers: findControllers(known) };
}

/** What the rest of the project says of a router. */
interface Around {
  reader: Position | undefined;
  hasCallbacks: boolean;
  skipsRoutes: boolean;
}

function planRouter(
  known: Known,
  { file, line, start }: Router,
  routes: RouteCall[],
  { reader, hasCallbacks, skipsRoutes }: Around,
): RouterPlan {
  const source = known.project.source(file);
  const mounted = mountedIn(source);
  const isSame = (router: NodePath, { index }: RouteCall): boolean => {
    const own = partsOf(source.verbCalls[index]).router;
    return own.isAncestor(router) || textOf(own.node, source.text) === textOf(router.node, source.text);
  };
  const plans = new Map<RouteCall, RoutePlan>();
  const refusals = new Map<RouteCall, Refusal>();
  for (const route of routes) {
    const plan = planRoute(known, route);
    if (isLeft(plan)) {
      refusals.set(route, placed(plan, route));
      continue;
    }
    const taker = skipsRoutes
      ? undefined
      : [...plans].find(([earlier, own]) => takesAll(known, earlier, own, route, plan))?.[0];
    const shadow = mounted.find(
      ({ router, url, method }) =>
        startOf(url.node) < route.start &&
        isSame(router, route) &&
        plan.paths.some((path) => covers({ method, path: constantText(url) ?? '' }, { ...plan, path })),
    );
    if (reader) refusals.set(route, refusal('stack', reader));
    else if (shadow) refusals.set(route, placed(leave('behindBranch', shadow.url), route));
    else if (taker) refusals.set(route, refusal('unreachable', taker));
    else plans.set(route, plan);
  }

  const groups: RoutePlan[][] = [];
  for (const [owner, group] of groupBy(routes, ({ index }) => partsOf(source.verbCalls[index]).owner)) {
    const own = group.flatMap((route) => plans.get(route) ?? []);
    const calls = group.map(({ index }) => source.verbCalls[index]);
    // The value of `route()` is no router, and its handlers for one method are one list.
    const isWhole =
      owner === calls[0] ||
      (statementOf(owner) &&
        [...calls, undefined].every((call, at) => call === nextLink(calls[at - 1] ?? owner)) &&
        own.every((later, at) => own.slice(0, at).every((earlier) => fitTogether(earlier, later, false))));
    const refused =
      group.map((route) => refusals.get(route)).find(Boolean) ?? (isWhole ? undefined : refusal('unusual', group[0]));
    if (!refused) groups.push(own);
    for (const route of refused ? group : []) refusals.set(route, refused!);
  }

  const byIndex = new Map(routes.map((route) => [route.index, route]));
  // A row of one-route mounts reads worse than the routes did.
  const isOnlyRoute = routes.length === 1 && mounted.length === 0;
  const runs = findRuns(groups, source, hasCallbacks).filter(({ routes: own, isInChain, isCutByOrder }) => {
    const isLone = own.length === 1 && own[0].paths.length === 1 && !isOnlyRoute;
    // The actions of an array of paths get a name, for which a chain has no room.
    const reason = isLone
      ? isCutByOrder
        ? 'order'
        : 'alone'
      : isInChain && own.some(({ paths }) => paths.length > 1) && 'unusual';
    for (const route of reason ? own.map(({ index }) => byIndex.get(index)!) : [])
      refusals.set(route, refusal(reason as Refusal['reason'], route));
    return !reason;
  });
  const routesLeft = routes.flatMap((route) => (refusals.has(route) ? { ...route, left: refusals.get(route)! } : []));
  const gravest = routesLeft.find(({ left }) => !/^(?:alone|order)$/.test(left.reason)) ?? routesLeft[0];
  return { file, line, start, routes, runs, routesLeft, left: runs.length > 0 ? undefined : gravest.left };
}

/** Whether an earlier route takes every request for a later one, and is seen never to pass one on. */
function takesAll(
  { project, flow }: Known,
  earlier: RouteCall,
  own: RoutePlan,
  later: RouteCall,
  plan: RoutePlan,
): boolean {
  if (!plan.paths.every((path) => own.paths.some((first) => covers({ ...own, path: first }, { ...plan, path }))))
    return false;
  const { verbCalls } = project.source(earlier.file);
  const [first, second] = [earlier, later].map(({ index }) => verbCalls[index]);
  if (first.getFunctionParent() !== second.getFunctionParent() || partsOf(first).owner === partsOf(second).owner)
    return false;
  const handlers = flow.functionsAt(earlier.handler ?? []).filter(({ isWrapping }) => !isWrapping);
  return (
    handlers.length > 0 &&
    handlers.every(({ file, index }) => {
      const { functions, text } = project.source(file);
      const { body, params } = functions[index!].node;
      const next = params[2] ? textOf(params[2], text).replace(/\W.*/s, '') : 'Reply\\.next';
      return !new RegExp(`\\b${next}\\b(?!\\((?:new |err|e\\)|\\{))`).test(textOf(body, text));
    })
  );
}
