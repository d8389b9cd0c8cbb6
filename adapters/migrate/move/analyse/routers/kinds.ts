// Decides how each handler or middleware of a route is written in a branch.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import { argumentsOf, childOf, withoutCasts } from '../../project/nodes';
import { mayTakeErrors } from '../handlers/blockers';
import type { ProjectFacts } from '../handlers/project-facts';
import type { RouteArgument, RouteCall } from '../values/facts';
import { placeOf } from '../values/places';

/** `call`: unwrap an inline `toHandler` or `toMiddleware`. `made`: keep as is. `express`: wrap in `fromExpress`. */
export type ActionKind = 'call' | 'made' | 'express';

/** The node that a branch keeps of a route argument. */
export const actionIn = (path: NodePath, kind: ActionKind): Node =>
  (kind === 'call' ? argumentsOf(path)[0] : path).node;

/** Classifies each handler argument of a route. `paths` are their AST paths. */
export function kindsOf(facts: ProjectFacts, route: RouteCall, paths: NodePath[]): ActionKind[] {
  const kinds = route.routeArgs.map((routeArg, at) => kindOf(facts, routeArg, paths[at], routeArg === route.last));
  // Error middleware must stay in one list with all that it is there for.
  return kinds.fill('express', 0, route.routeArgs.findLastIndex((each) => mayTakeErrors(facts, each, route)) + 1);
}

function kindOf(facts: ProjectFacts, routeArg: RouteArgument, path: NodePath, isLast: boolean): ActionKind {
  const { project, flow, values, origins } = facts;
  const { file, place } = routeArg;
  if (routeArg.isAction) return 'made';
  // A test's stand-in is an Express function.
  if (values.isMocked(place)) return 'express';
  const maker = path.isCallExpression() ? origins.makerAt(placeOf(project, childOf(path, 'callee'))) : undefined;
  if (maker) {
    const [action, ...more] = argumentsOf(path);
    const given = action && placeOf(project, action);
    const isAction = action?.isFunction() || (given && flow.functionsAt(given).length > 0);
    if (!isAction) return maker === 'toHandler' ? 'made' : 'express';
    // Last in its route, a guard must still pass the request on, which `toMiddleware` does.
    const hasTypes = Boolean((path.node as CallExpression).typeParameters) && project.isCheckedScript(file);
    return more.length === 0 && !hasTypes && isLast === (maker === 'toHandler') ? 'call' : 'made';
  }
  // The compiler would take it for an Express handler, which is no action.
  const isRetyped = values.at(place).sources.some((each) => flow.isAnnotated(each));
  return origins.hasMoved(place) && !isRetyped && withoutCasts(path) === path ? 'made' : 'express';
}
