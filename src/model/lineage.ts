// How the branches of a compiled tree stand to each other.
import { ALL } from '../routing/route-tree';
import type { Plan, Route, Table } from './compile';
import type { ErrorHandlerData } from './tree';

/** Whether a branch is `ancestor`, or inside it. */
export function isWithin(branch: Plan | undefined, ancestor: Plan): boolean {
  return branch !== undefined && (branch === ancestor || isWithin(branch.parent, ancestor));
}

/** The innermost branch that holds both. */
export function sharedBranch(one: Plan, other: Plan): Plan {
  return isWithin(other, one) ? one : sharedBranch(one.parent!, other);
}

/** The branch that lists the action at `index` of a route in `branch`, or lists the route if the action is its own. */
export function ownerOfAction(index: number, branch: Plan): Plan {
  return branch.parent && index < branch.parent.actions.length ? ownerOfAction(index, branch.parent) : branch;
}

/** The branch that lists an error handler which `branch` has. */
export function ownerOfHandler(handler: ErrorHandlerData, branch: Plan): Plan {
  const isInherited = branch.parent?.errorHandlers.some((each) => each.handler === handler);
  return isInherited ? ownerOfHandler(handler, branch.parent!) : branch;
}

/**
 * What Express would answer to OPTIONS at a path if each branch with a url were a router: the methods of the innermost
 * one, in the order of declaration. `branch` holds all of their routes, and the url has `depth` segments.
 */
export function allowedAt(
  { routes }: Table,
  path: string,
  isOpen: (route: Route) => boolean = () => true,
): { methods: string[]; branch: Plan; first: Route; depth: number } | undefined {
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
