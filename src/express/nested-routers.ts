// Under `compat`, nested branches behave as nested Express routers. These functions tell which router an action or an
// error handler would have belonged to, and so where Express would take a request next.
import type { BranchScope, Route, RouteTable } from '../model/compile';
import type { ErrorHandlerData } from '../model/tree';
import { ALL } from '../routing/route-tree';
import type { Rules } from './rules';

/** Whether a branch is `ancestor`, or inside it. */
export function isWithin(branch: BranchScope | undefined, ancestor: BranchScope): boolean {
  return branch !== undefined && (branch === ancestor || isWithin(branch.parent, ancestor));
}

/** The innermost branch that holds both. */
export function sharedBranch(one: BranchScope, other: BranchScope): BranchScope {
  return isWithin(other, one) ? one : sharedBranch(one.parent!, other);
}

/** The branch that lists the action at `index` of a route in `branch`, or lists the route if the action is its own. */
export function ownerOfAction(index: number, branch: BranchScope): BranchScope {
  return branch.parent && index < branch.parent.actions.length ? ownerOfAction(index, branch.parent) : branch;
}

/** The branch that lists an error handler which `branch` has. */
export function ownerOfHandler(handler: ErrorHandlerData, branch: BranchScope): BranchScope {
  const isInherited = branch.parent?.errorHandlers.some((each) => each.handler === handler);
  return isInherited ? ownerOfHandler(handler, branch.parent!) : branch;
}

/**
 * What Express would answer to OPTIONS at a path if each branch with a url were a router: the methods of the innermost
 * one, in the order of declaration. `branch` holds all of their routes, and the url has `depth` segments.
 */
export function allowedMethodsAt(
  { routes }: RouteTable,
  path: string,
  isOpen: (route: Route) => boolean = () => true,
): { methods: string[]; branch: BranchScope; first: Route; depth: number } | undefined {
  const matching = routes.matching(path).filter((route) => route.method !== ALL && isOpen(route));
  if (matching.length === 0) return undefined;
  const depth = ({ base }: Route): number => base.match(/\/./g)?.length ?? 0;
  const deepest = Math.max(...matching.map(depth));
  const innermost = matching.filter((route) => depth(route) === deepest).sort((a, b) => a.order - b.order);
  return {
    methods: routes.methods(path, innermost),
    branch: innermost.map(({ branch }) => branch).reduce(sharedBranch),
    first: innermost[0],
    depth: deepest,
  };
}

/** The route that was found, or where mounts run in order, the first of its siblings that takes the path too. */
export function firstDeclared(
  { table, rules }: { table: RouteTable; rules: Rules },
  found: Route | undefined,
  path: string,
  isOpen?: (route: Route) => boolean,
): Route | undefined {
  const earlier = found?.expressBranch?.earlier;
  if (!earlier?.length || !rules.runsExpressBranchesInOrder) return found;
  const matching = table.routes.matching(path);
  return earlier.find((each) => matching.includes(each) && isOpen?.(each) !== false) ?? found;
}

/** Whether an `expressBranch` is listed before the one that a request has left. A changed url doesn't lead back to it. */
export function comesBefore(route: Route, left: Partial<Route>): boolean {
  return Boolean(
    route.expressBranch &&
    left.expressBranch &&
    route.branch.parent === left.branch!.parent &&
    route.order < left.order!,
  );
}
