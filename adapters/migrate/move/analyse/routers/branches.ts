// Plans `--branches` for each router: which consecutive routes become a `mount`, and why the others stay.
import { groupBy } from '../../../lists/groups';
import { constantText } from '../../project/loads';
import { identifierOf, startOf, textOf, type Position } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import type { ProjectFacts } from '../handlers/project-facts';
import { blockedBy, blocker, isBlocker, type Blocker, type Reason } from '../handlers/reasons';
import type { RouteArgument, RouteCall } from '../values/facts';
import { onlyFunctions } from '../values/flow';
import { mountedIn, type MountedRoute } from '../values/mounted';
import { partsOf } from '../values/routes';
import { findControllers, type Controller } from './controllers';
import { covers, keepOrder } from './order';
import { alwaysAnswers } from './reroutes';
import { nextLink, planRoute, type RoutePlan } from './route-plan';
import type { RouterInFile } from './routers';
import { findRuns, statementOf, type RouteRun } from './runs';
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
  /** The controllers that it is the first to use. Each loses its `toHandler` if all of its `users` move. */
  controllers: (Controller & { users: RouterPlan[] })[];
  left?: Blocker;
}

/** Gives the verdict on each router that has routes. */
export function planBranches(facts: ProjectFacts, routers: RouterInFile[]): RouterPlan[] {
  const plans = [...routers.flatMap((router) => planRouter(facts, router) ?? []), ...planUnwrapping(facts)];
  const owners = new Map<RouteArgument, RouterPlan>();
  for (const plan of plans)
    for (const { routeArgs, kinds } of [...plan.runs.flatMap(({ routes }) => routes), ...plan.unwrapped])
      routeArgs.forEach((routeArg, at) => kinds[at] === 'made' && owners.set(routeArg, plan));
  for (const controller of findControllers(facts)) {
    const users = controller.routeArgs.map((routeArg) => owners.get(routeArg));
    if (users.every((each) => each !== undefined)) users[0].controllers.push({ ...controller, users });
  }
  return plans;
}

function planRouter(facts: ProjectFacts, router: RouterInFile): RouterPlan | undefined {
  const { file, line, start, entries, hasCallbacks } = router;
  const routes = entries.filter((entry) => 'last' in entry);
  if (routes.length === 0) return undefined;
  const source = facts.project.source(file);
  const verdicts = judgeRoutes(facts, router, routes);

  const groups: RoutePlan[][] = [];
  for (const [owner, group] of groupBy(routes, ({ index }) => partsOf(source.routerCalls[index]).owner)) {
    const all = group.map((route) => verdicts.get(route));
    const own = all.filter((each): each is RoutePlan => !isBlocker(each));
    const calls = group.map(({ index }) => source.routerCalls[index]);
    // The value of `route()` is no router, and its handlers for one method are one list.
    const isWhole =
      owner === calls[0] ||
      (statementOf(owner) &&
        [...calls, undefined].every((call, at) => call === nextLink(calls[at - 1] ?? owner)) &&
        own.every((later, at) => own.slice(0, at).every((earlier) => keepOrder(earlier, later, false))));
    const refused =
      all.find((each): each is Blocker => isBlocker(each)) ?? (isWhole ? undefined : blocker('unusual', group[0]));
    if (refused) for (const route of group) verdicts.set(route, refused);
    else groups.push(own);
  }

  const isOnlyRoute = routes.length === 1 && mountedIn(source).length === 0;
  const runs = findRuns(groups, source, hasCallbacks);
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
  return { file, line, start, routes, runs: kept, unwrapped: [], controllers: [], routesLeft, left };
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
  facts: ProjectFacts,
  router: RouterInFile,
  routes: RouteCall[],
): Map<RouteCall, RoutePlan | Blocker> {
  const { file, makers, hasCallbacks, stackReader } = router;
  const source = facts.project.source(file);
  const isOneRouter = makers.length === 1 && !hasCallbacks && !facts.server.some(({ skipsRoutes }) => skipsRoutes);
  const earlier: [RouteCall, RoutePlan][] = [];
  function judge(route: RouteCall): RoutePlan | Blocker {
    const plan = planRoute(facts, route);
    if (isBlocker(plan)) return plan;
    if (stackReader) return blockedBy('stack', stackReader);
    const shadow = mountedBefore(source, route, plan);
    if (shadow) return blocker('behindBranch', shadow.url);
    const isCovered = (own: RoutePlan): boolean => plan.paths.every((path) => covers(own, plan.method, path));
    const taker = isOneRouter && earlier.find(([other, own]) => isCovered(own) && endsBefore(facts, other, route));
    if (taker) return blocker('unreachable', taker[0]);
    earlier.push([route, plan]);
    return plan;
  }
  return new Map(routes.map((route) => [route, judge(route)]));
}

/** An earlier route in a `mount` on the same router that takes requests for this one. */
function mountedBefore(source: FileAst, route: RouteCall, plan: RoutePlan): MountedRoute | undefined {
  const own = partsOf(source.routerCalls[route.index]).router;
  return mountedIn(source).find(({ router, method, url }) => {
    const isSame = own.isAncestor(router) || textOf(own.node, source.text) === textOf(router.node, source.text);
    const takes = (path: string): boolean => covers({ method, paths: [constantText(url) ?? ''] }, plan.method, path);
    return startOf(url.node) < route.start && isSame && plan.paths.some(takes);
  });
}

/** Whether an earlier route is on the same router as a later one, and is sure never to pass a request on. */
function endsBefore(facts: ProjectFacts, earlier: RouteCall, later: RouteCall): boolean {
  const { routerCalls, text } = facts.project.source(earlier.file);
  const [first, second] = [earlier, later].map(({ index }) => partsOf(routerCalls[index]));
  // Each call of a function that makes a router gives another.
  const isSameName =
    textOf(first.router.node, text) === textOf(second.router.node, text) && earlier.within === later.within;
  const isReassigned = first.router.scope.getBinding(identifierOf(first.router.node) ?? '')?.constant === false;
  if (!isSameName || isReassigned || first.owner === second.owner) return false;
  // A package's guard may skip the route.
  const hasOwnGuards = earlier.routeArgs.slice(0, -1).every(({ place }) => onlyFunctions(facts.values.at(place)));
  return hasOwnGuards && alwaysAnswers(facts, earlier);
}
