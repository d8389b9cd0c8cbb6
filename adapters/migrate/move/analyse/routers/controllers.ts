// A controller whose every use comes to stand in a branch needs its `toHandler` no more.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { calleeName, identifierOf, isFunction, startOf, withCasts } from '../../project/nodes';
import type { Source } from '../../project/source';
import { endsRoute, Tracer } from '../handlers/candidates';
import type { Known } from '../handlers/known';
import { otherUse } from '../handlers/refusals';
import type { RouteCall } from '../values/facts';
import type { Place } from '../values/places';

/** A call of `toHandler` whose result is kept under a name, and all the routes that use that. */
export interface Controller {
  file: string;
  /** Among `namedHandlersIn` its file. */
  index: number;
  routes: RouteCall[];
}

/** Whether a name is `toHandler`, or one that it is imported under where that is taken. */
export function namesToHandler(name: string | undefined): boolean {
  return /^to(?:Arbor)?Handler_*$/.test(name ?? '');
}

/** The calls of `toHandler` that are in no list of handlers or actions. No pass before their own changes these. */
export function namedHandlersIn({ program }: Source): NodePath<CallExpression>[] {
  const calls: NodePath<CallExpression>[] = [];
  program.traverse({
    CallExpression(call) {
      if (namesToHandler(calleeName(call)) && !call.inList) calls.push(call);
    },
  });
  return calls;
}

/** The calls of `toHandler` under a name that only routes use. */
export function findControllers(known: Known, tracer: Tracer): Controller[] {
  const { project, modules, origins } = known;
  return [...modules.values()].flatMap(({ file, definitions }) => {
    const own = project.chosen.has(file)
      ? definitions.filter((each) => each.kind === 'call' && origins.isToHandler(each.callee))
      : [];
    const calls = own.length > 0 ? namedHandlersIn(project.source(file)) : [];
    const indexes = new Map(calls.map(({ node }, index) => [startOf(node), index]));
    return own.flatMap((definition) => {
      const index = indexes.get(definition.start);
      if (index === undefined || !holdsOneAction(calls[index])) return [];
      if (project.isCheckedScript(file) && calls[index].node.arguments[0].type !== 'Identifier') return [];
      const traced = tracer.trace(definition.places);
      const isExpected = (place: Place): boolean => [tracer.at(place) ?? []].flat().some(endsRoute);
      const isWrapped = traced.places.some((place) => known.flow.wrappingsOf(place).length > 0);
      const routes = traced.listed.filter(endsRoute).map(({ call }) => call);
      const isUsed = isWrapped || otherUse(known, { ...traced, definition }, { takesTests: false, isExpected });
      return isUsed || routes.length === 0 ? [] : { file, index, routes };
    });
  });
}

/** Whether a call has no options, and no type around it asks for an Express handler. */
function holdsOneAction(call: NodePath<CallExpression>): boolean {
  const [action, ...more] = call.node.arguments;
  const holder = call.findParent((each) => !each.isObjectExpression() && !each.isObjectProperty()) ?? call;
  const typed = (
    holder.isVariableDeclarator()
      ? holder.node.id
      : holder.isReturnStatement()
        ? (holder.getFunctionParent() ?? holder).node
        : holder.node
  ) as { typeAnnotation?: unknown; returnType?: unknown };
  const isAction =
    isFunction(action) || Boolean(call.scope.getBinding(identifierOf(action) ?? '')?.path.isFunctionDeclaration());
  return isAction && more.length === 0 && withCasts(call) === call && !typed.typeAnnotation && !typed.returnType;
}
