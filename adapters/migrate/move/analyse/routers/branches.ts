// Plans `--branches` for each router: which consecutive routes become a `mount`, and why the others stay.
import { groupBy } from '../../../lists/groups';
import { identifierOf, textOf, type Position } from '../../project/nodes';
import { ValueTracer } from '../handlers/candidates';
import type { Known } from '../handlers/known';
import { blockedBy, blocker, isBlocker, type Blocker, type Reason } from '../handlers/reasons';
import type { RouteCall } from '../values/facts';
import { onlyFunctions } from '../values/flow';
import { mountedIn } from '../values/mounted';
import { partsOf } from '../values/routes';
import { routeAdders } from './adders';
import { findControllers, type Controller } from './controllers';
import { mountedBefore } from './mounts';
import { covers, PathIndex } from './order';
import { alwaysAnswers, rerouters } from './reroutes';
import { nextLink, planRoute, type RouteContext, type RoutePlan } from './route-plan';
import type { RouterInFile } from './routers';
import { findRuns, fitTogether, statementOf, type RouteRun } from './runs';
import { stackReaders } from './stack-readers';
import { planUnwrapping } from './unwrapping';

/** A route that stays in Express, with the reason. */
export type RouteLeft = RouteCall & { left: Blocker };

/** The plan for one router. `left` has the reason if none of its routes can move. */
export interface RouterPlan extends Position {
  routes: RouteCall[];
  runs: RouteRun[];
  /** Routes of a `mount` that have an action in `fromExpress`. A plan that has these has no other routes. */
  unwrapped: RoutePlan[];
  routesLeft: RouteLeft[];
  left?: Blocker;
}

/** All that `--branches` can do. */
export interface Branches {
  routers: RouterPlan[];
  controllers: Controller[];
}

/** Gives the verdict on each router that has routes. */
export function planBranches(known: Known, routers: RouterInFile[]): Branches {
  const { origins } = known;
  const tracer = new ValueTracer(known);
  const readerOf = stackReaders(known);
  const all = [...known.modules.values()];
  const withCallbacks = all
    .flatMap(({ middleware }) => middleware)
    .filter(({ method }) => method === 'PARAM')
    .map(({ router }) => origins.routersAt(router));
  const surroundings = {
    routeRead: known.server.find(({ routeRead }) => routeRead)?.routeRead,
    mayAddRoutes: routeAdders(known),
    rerouterOf: rerouters(known, tracer),
    skipsRoutes: known.server.some((module) => module.skipsRoutes),
  };
  const plans = routers.flatMap((router) => {
    const { makers, entries } = router;
    const routes = entries.filter((entry) => 'last' in entry);
    const hasCallbacks = withCallbacks.some(
      (each) => each.length * makers.length === 0 || each.some((made) => makers.includes(made)),
    );
    return routes.length > 0
      ? planRouter(known, router, routes, { ...surroundings, reader: readerOf(router), hasCallbacks })
      : [];
  });
  return {
    routers: [...plans, ...planUnwrapping(known)],
    controllers: findControllers(known, tracer),
  };
}

/** What the rest of the project says of a router. */
interface RouterContext extends RouteContext {
  reader: Position | undefined;
  hasCallbacks: boolean;
  skipsRoutes: boolean;
}

function planRouter(known: Known, router: RouterInFile, routes: RouteCall[], around: RouterContext): RouterPlan {
  const { file, line, start } = router;
  const source = known.project.source(file);
  const verdicts = judgeRoutes(known, router, routes, around);

  const groups: RoutePlan[][] = [];
  for (const [owner, group] of groupBy(routes, ({ index }) => partsOf(source.listingCalls[index]).owner)) {
    const all = group.map((route) => verdicts.get(route));
    const own = all.filter((each): each is RoutePlan => !isBlocker(each));
    const calls = group.map(({ index }) => source.listingCalls[index]);
    // The value of `route()` is no router, and its handlers for one method are one list.
    const isWhole =
      owner === calls[0] ||
      (statementOf(owner) &&
        [...calls, undefined].every((call, at) => call === nextLink(calls[at - 1] ?? owner)) &&
        own.every((later, at) => own.slice(0, at).every((earlier) => fitTogether(earlier, later, false))));
    const refused =
      all.find((each): each is Blocker => isBlocker(each)) ?? (isWhole ? undefined : blocker('unusual', group[0]));
    if (refused) for (const route of group) verdicts.set(route, refused);
    else groups.push(own);
  }

  const isOnlyRoute = routes.length === 1 && mountedIn(source).length === 0;
  const runs = findRuns(groups, source, around.hasCallbacks);
  const reasons = new Map(
    runs.flatMap((run) => run.routes.map(({ index }) => [index, reasonAgainst(run, isOnlyRoute)])),
  );
  const routesLeft = routes.flatMap((route): RouteLeft[] => {
    const [verdict, reason] = [verdicts.get(route), reasons.get(route.index)];
    if (reason) return [{ ...route, left: blocker(reason, route) }];
    return verdict && 'reason' in verdict ? [{ ...route, left: verdict }] : [];
  });
  const kept = runs.filter((run) => !reasons.get(run.routes[0].index));
  const gravest = routesLeft.find(({ left }) => !/^(?:alone|order|noAction)$/.test(left.reason)) ?? routesLeft[0];
  const left = kept.length > 0 ? undefined : gravest.left;
  return { file, line, start, routes, runs: kept, unwrapped: [], routesLeft, left };
}

/** Why a run that could be a `mount` is not made one. */
function reasonAgainst({ routes, isCutByOrder }: RouteRun, isOnlyRoute: boolean): Reason | undefined {
  if (routes.every(({ kinds }) => kinds.every((kind) => kind === 'express'))) return 'noAction';
  // A row of one-route mounts reads worse than the routes did.
  if (routes.length > 1 || routes[0].paths.length > 1 || isOnlyRoute) return undefined;
  return isCutByOrder ? 'order' : 'alone';
}

/** The plan for each route by itself, unless a route before it takes its requests. */
function judgeRoutes(
  known: Known,
  router: RouterInFile,
  routes: RouteCall[],
  around: RouterContext,
): Map<RouteCall, RoutePlan | Blocker> {
  const source = known.project.source(router.file);
  const verdicts = new Map<RouteCall, RoutePlan | Blocker>();
  const earlier = new PathIndex<[RouteCall, RoutePlan]>();
  for (const route of routes) {
    const plan = planRoute(known, route, around);
    if ('reason' in plan || around.reader) {
      verdicts.set(route, 'reason' in plan ? plan : blockedBy('stack', around.reader ?? route));
      continue;
    }
    const shadow = mountedBefore(source, route, plan);
    const isOneRouter = router.makers.length === 1 && !around.skipsRoutes && !around.hasCallbacks;
    const [taker] =
      (isOneRouter && earlier.near(plan.paths).find((each) => takesAll(known, each, [route, plan]))) || [];
    verdicts.set(route, shadow ? blocker('behindBranch', shadow) : taker ? blocker('unreachable', taker) : plan);
    for (const path of shadow || taker ? [] : plan.paths) earlier.add(path, [route, plan]);
  }
  return verdicts;
}

/** Whether an earlier route takes every request for a later one, and is sure never to pass one on. */
function takesAll(
  known: Known,
  [earlier, own]: [RouteCall, RoutePlan],
  [later, plan]: [RouteCall, RoutePlan],
): boolean {
  if (!plan.paths.every((path) => own.paths.some((first) => covers({ ...own, path: first }, { ...plan, path }))))
    return false;
  const { listingCalls, text } = known.project.source(earlier.file);
  const [first, second] = [earlier, later].map(({ index }) => partsOf(listingCalls[index]));
  // Each call of a function that makes a router gives another.
  const isSameName =
    textOf(first.router.node, text) === textOf(second.router.node, text) && earlier.within === later.within;
  const isReassigned = first.router.scope.getBinding(identifierOf(first.router.node) ?? '')?.constant === false;
  if (!isSameName || isReassigned || first.owner === second.owner) return false;
  // A package's guard may skip the route.
  const hasOwnGuards = earlier.listings.slice(0, -1).every(({ place }) => onlyFunctions(known.values.at(place)));
  return hasOwnGuards && alwaysAnswers(known, earlier);
}
