// Under `compat`, nested branches behave as nested Express routers. These functions tell which router an action or an
// error handler would have belonged to, and so where Express would take a request next.
import type { IncomingMessage } from 'node:http';
import type { BranchScope, CompiledRoute, RouteTable } from '../model/compile';
import type { ErrorHandlerData } from '../model/tree';
import { ALL } from '../routing/route-tree';
import type { Rules } from './rules';

/** The routes of a mount, and the rules that it follows. */
type Tree = { table: RouteTable; rules: Rules };

/** The routes and branches that a request has left. */
type Left = readonly BranchScope[];

/** Whether a branch is `ancestor`, or inside it. */
export function isWithin(branch: BranchScope | undefined, ancestor: BranchScope): boolean {
  return branch !== undefined && (branch === ancestor || isWithin(branch.parent, ancestor));
}

/** The innermost branch that holds both of these branches. */
export function sharedBranch(one: BranchScope, other: BranchScope): BranchScope {
  return isWithin(other, one) ? one : sharedBranch(one.parent!, other);
}

/** The branch that declares the action at `index` of a route in `branch`. For a route's own action, that is `branch`. */
export function ownerOfAction(index: number, branch: BranchScope): BranchScope {
  return branch.parent && index < branch.parent.actions.length ? ownerOfAction(index, branch.parent) : branch;
}

/** The branch that declares an error handler: `branch` itself, or the ancestor that it inherits the handler from. */
export function ownerOfHandler(handler: ErrorHandlerData, branch: BranchScope): BranchScope {
  const isInherited = branch.parent?.errorHandlers.some((each) => each.handler === handler);
  return isInherited ? ownerOfHandler(handler, branch.parent!) : branch;
}

/**
 * What Express would answer to OPTIONS at a path if each branch with a url were a router: the methods of the innermost
 * one, in the order of declaration. `branch` holds all of their routes, and the url has `depth` segments.
 */
export function allowedMethodsAt(
  { table: { routes }, rules }: Tree,
  path: string,
  left?: Left,
): { methods: string[]; branch: BranchScope; first: CompiledRoute; depth: number } | undefined {
  const isOpen = openTo(rules, left);
  const matching = routes.matching(path).filter((route) => route.method !== ALL && isOpen(route));
  if (matching.length === 0) return undefined;
  const depth = ({ base }: CompiledRoute): number => base.match(/\/./g)?.length ?? 0;
  const deepest = Math.max(...matching.map(depth));
  const innermost = matching.filter((route) => depth(route) === deepest).sort((a, b) => a.order - b.order);
  return {
    methods: routes.methods(path, innermost),
    branch: innermost.map(({ branch }) => branch).reduce(sharedBranch),
    first: innermost[0],
    depth: deepest,
  };
}

/** The route that answers a request, of those that it has not left. Every adapter asks here, so all choose alike. */
export function findRoute(
  tree: Tree,
  req: IncomingMessage,
  path: string | undefined,
  left?: Left,
): CompiledRoute | undefined {
  if (path === undefined) return undefined;
  const { table, rules } = tree;
  const found = table.routes.find(req.method ?? 'GET', path, left && openTo(rules, left));
  const earlier = found?.expressBranch?.earlier;
  if (!earlier?.length || !rules.runsExpressBranchesInOrder) return found;
  // Of sibling `expressBranch`es that match, the one that was declared first has the request first.
  const matching = table.routes.matching(path).filter(openTo(rules, left));
  return earlier.find((each) => matching.includes(each)) ?? found;
}

/** Makes the test for whether a request may still enter a route. */
function openTo({ runsExpressBranchesInOrder: isInOrder }: Rules, left: Left = []): (route: CompiledRoute) => boolean {
  return (route) =>
    !left.some((scope) => scope === route || isWithin(route.branch, scope) || (isInOrder && comesBefore(route, scope)));
}

/** Whether an `expressBranch` is listed before one that a request has left. A changed url doesn't lead back to it. */
function comesBefore(route: CompiledRoute, left: Partial<CompiledRoute>): boolean {
  if (!route.expressBranch || !left.expressBranch) return false;
  return route.branch.parent === left.branch!.parent && route.order < left.order!;
}
