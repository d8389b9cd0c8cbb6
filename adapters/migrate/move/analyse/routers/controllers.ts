// Finds controllers and guards that can lose their `toHandler` or `toMiddleware` once only branches use them.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Class as ClassNode } from '@babel/types';
import { memoized } from '../../../lists/memoized';
import { calleeName, identifierOf, isFunction, parentOf, startOf, withCasts } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { otherUse, unknownUse } from '../handlers/blockers';
import { endsRoute } from '../handlers/candidates';
import type { ProjectFacts } from '../handlers/project-facts';
import type { RouteArgument } from '../values/facts';
import type { Maker } from '../values/origins';
import type { Place } from '../values/places';

/** A call of `toHandler` or `toMiddleware` whose result is kept under a name. */
export interface Controller {
  file: string;
  /** Among `namedHandlersIn` its file. */
  index: number;
  /** All its uses but those that are actions already. */
  routeArgs: RouteArgument[];
}

/** Returns `toHandler` or `toMiddleware` if a name is one of them, or an alias that `move` imports it under. */
export function makerNamed(name: string | undefined): Maker | undefined {
  const kind = /^to(?:Arbor)?(Handler|Middleware)_*$/.exec(name ?? '')?.[1];
  return (kind && (`to${kind}` as Maker)) || undefined;
}

/** The `toHandler` calls outside any handler or action list. Earlier passes don't change them. */
export const namedHandlersIn = memoized(({ calls }: FileAst): NodePath<CallExpression>[] =>
  calls.filter((call) => makerNamed(calleeName(call)) && !call.inList),
);

/** The calls of `toHandler` under a name that only routes use. */
export function findControllers(facts: ProjectFacts): Controller[] {
  const { project, modules, flow, origins } = facts;
  return [...modules.values()].flatMap(({ file, definitions }) => {
    const own = definitions.filter(
      (each) => project.chosen.has(file) && 'callee' in each && origins.makerAt(each.callee),
    );
    const calls = own.length > 0 ? namedHandlersIn(project.source(file)) : [];
    const indexes = new Map(calls.map(({ node }, index) => [startOf(node), index]));
    return own.flatMap((definition) => {
      const index = indexes.get(definition.start);
      const isRetyped = definition.places.some((place) => flow.isAnnotated(place));
      if (index === undefined || isRetyped || !holdsOneAction(calls[index])) return [];
      if (project.isCheckedScript(file) && calls[index].node.arguments[0].type !== 'Identifier') return [];
      const traced = flow.trace(definition.places);
      // A guard that is last in its route needs its `toMiddleware` to pass the request on.
      const isLast = makerNamed(calleeName(calls[index])) === 'toHandler';
      const isExpected = (place: Place): boolean =>
        [flow.listedAt(place) ?? []].flat().some((each) => 'last' in each.call && endsRoute(each) === isLast);
      // An object or a call may pass a guard to untraced callers, where a bare action would let every request through.
      const isShared = (place: Place): boolean =>
        modules.has(place[0]) ||
        flow.parameterAt(place[0]) !== undefined ||
        place.slice(1).some((step) => step !== '@result');
      if (!isLast && traced.places.some(isShared)) return [];
      const isWrapped = traced.places.some((place) => flow.wrappingsOf(place).length > 0);
      const routeArgs = traced.listed.map(({ routeArg }) => routeArg).filter(({ isAction }) => !isAction);
      const value = { ...traced, definition };
      const isUsed = isWrapped || otherUse(facts, value, { takesTests: false, isExpected }) || unknownUse(facts, value);
      return isUsed || routeArgs.length === 0 ? [] : { file, index, routeArgs };
    });
  });
}

/** Whether a call has one function, and no options. */
function holdsOneAction(call: NodePath<CallExpression>): boolean {
  const [action, ...more] = call.node.arguments;
  const isAction =
    isFunction(action) || Boolean(call.scope.getBinding(identifierOf(action) ?? '')?.path.isFunctionDeclaration());
  // An interface or a parent class says that the member is an Express handler.
  const owner = call.parentPath.isClassProperty() ? (parentOf(call, 3).node as ClassNode) : undefined;
  return isAction && !owner?.implements?.length && !owner?.superClass && more.length === 0 && withCasts(call) === call;
}
