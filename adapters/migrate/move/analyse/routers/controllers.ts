// A controller whose every use comes to stand in a branch needs its `toHandler` no more.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { addTo } from '../../../lists/groups';
import { calleeName, identifierOf, isFunction, withCasts } from '../../project/nodes';
import type { Source } from '../../project/source';
import { handlerPlaces } from '../handlers/handlers';
import type { Known } from '../handlers/known';
import { otherUse } from '../handlers/refusals';
import type { RouteCall } from '../values/facts';
import { nameOf } from '../values/places';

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

/** Those that only routes use. */
export function findControllers(known: Known): Controller[] {
  const { project, modules, flow, origins } = known;
  const routesAt = new Map<string, RouteCall[]>();
  for (const route of [...modules.values()].flatMap(({ routes }) => routes)) {
    for (const place of [...handlerPlaces(route), route.maker && [...route.maker, '@result']])
      if (place) addTo(routesAt, nameOf(place), route);
  }
  return [...modules.values()].flatMap(({ file, definitions }) => {
    const own = project.chosen.has(file) ? definitions.filter(({ callee }) => origins.isToHandler(callee)) : [];
    const calls = own.length > 0 ? namedHandlersIn(project.source(file)) : [];
    return own.flatMap((definition) => {
      const index = calls.findIndex(({ node }) => node.start === definition.start);
      if (index === -1 || !holdsOneAction(calls[index])) return [];
      if (project.isCheckedScript(file) && calls[index].node.arguments[0].type !== 'Identifier') return [];
      const places = flow.reach(definition.places, true);
      const routes = [...new Set(places.flatMap((place) => routesAt.get(nameOf(place)) ?? []))];
      const use = otherUse(
        known,
        { definition, places, routes },
        { isAtRoutes: true },
        (place) => routesAt.get(nameOf(place))?.[0],
      );
      return use || routes.length === 0 || routes.some(({ wrapper, maker }) => wrapper && !origins.isFactory(maker))
        ? []
        : { file, index, routes };
    });
  });
}

/** Whether a call has no options, and no type around it asks for an Express handler. */
function holdsOneAction(call: NodePath<CallExpression>): boolean {
  const [action, ...more] = call.node.arguments;
  const holder = call.findParent((each) => !each.isObjectExpression() && !each.isObjectProperty())!;
  const typed = (
    holder.isVariableDeclarator()
      ? holder.node.id
      : holder.isReturnStatement()
        ? holder.getFunctionParent()!.node
        : holder.node
  ) as { typeAnnotation?: unknown; returnType?: unknown };
  const isAction =
    isFunction(action) || Boolean(call.scope.getBinding(identifierOf(action) ?? '')?.path.isFunctionDeclaration());
  return isAction && more.length === 0 && withCasts(call) === call && !typed.typeAnnotation && !typed.returnType;
}
