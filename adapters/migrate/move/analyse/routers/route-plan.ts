// Whether one route can stand in a branch, wherever it stands.
import type { NodePath } from '@babel/traverse';
import { needsExpress } from '../../../../../src/internal';
import { constantText } from '../../project/loads';
import {
  childOf,
  contains,
  identifierOf,
  isCalled,
  memberOf,
  methodOf,
  parentOf,
  withoutCasts,
} from '../../project/nodes';
import { PACKAGE } from '../../project/project';
import { isTypeScript } from '../../project/source';
import type { Known } from '../handlers/known';
import type { RouteCall } from '../values/facts';
import { Places, type Place } from '../values/places';
import { partsOf } from '../values/routes';
import { leave, type Left } from '../verdicts/reasons';
import { overlap } from './order';

/** A route as it will be written. */
export interface RoutePlan {
  /** Among the calls of its file. */
  index: number;
  method: string;
  paths: string[];
  /** What its last handler is: a call of `toHandler`, a name for what one gave, an Express handler, or what may be error middleware. */
  last: 'call' | 'moved' | 'express' | 'unknown';
}

/** A list of handlers or paths, out of the arrays that it is written in. */
export function flattened(paths: NodePath[]): NodePath[] {
  return paths.flatMap((each) => (each.isArrayExpression() ? flattened(childOf<NodePath[]>(each, 'elements')) : each));
}

/** Plans a route, or gives why it stays Express's. */
export function planRoute(known: Known, route: RouteCall): RoutePlan | Left {
  const { project, origins, flow } = known;
  const { file, index, method } = route;
  const call = project.source(file).verbCalls[index];
  const { path, handlers: given, owner } = partsOf(call);
  const places = new Places(file, project.resolverFor(file));
  const condition = conditionAround(call);
  if (condition) return leave('conditional', condition);
  if (/^(?:ALL|HEAD|OPTIONS)$/.test(method)) return leave('otherMethod');

  const paths: string[] = [];
  for (const each of flattened(path ? [path] : [])) {
    const text = each.node && (constantText(each) ?? origins.textAt(places.of(each) ?? []));
    if (text == null) return leave(each.isRegExpLiteral() ? 'path' : 'unknownPath');
    // Express 4 reads these as in a regular expression.
    if (needsExpress(text) || /[$!]/.test(text)) return leave('path');
    paths.push(text);
  }
  const overlaps = paths.some((one, at) =>
    paths.slice(0, at).some((other) => overlap({ method, path: one }, { method, path: other })),
  );
  if (paths.length === 0 || overlaps) return leave('path');

  const handlers = flattened(given);
  const takesErrors = (each: NodePath): boolean => {
    const place = places.of(each);
    return (
      (each.isFunction() && each.node.params.length > 3) ||
      Boolean(place && flow.functionsAt(place).some(({ parameters }) => parameters!.length > 3))
    );
  };
  if (handlers.length === 0 || handlers.some(({ node }) => !node) || takesErrors(handlers[0])) return leave('unusual');
  if (owner.node.arguments.some(({ type }, at) => at === 0 && type === 'SpreadElement')) return leave('unknownPath');

  const last = handlers.at(-1)!;
  const isCall = last.isCallExpression() && origins.isToHandler(places.of(childOf(last, 'callee')));
  const place = places.of(last) ?? places.resultOf(last);
  const isReassigned = last.isIdentifier() && last.scope.getBinding(last.node.name)?.constant === false;
  const kind = isCall ? 'call' : place && !isReassigned && holdsOnlyMoved(known, place) ? 'moved' : 'express';
  const inline = (kind === 'express' ? handlers : handlers.slice(0, -1))
    .map(withoutCasts)
    .filter((each) => each.isFunction());
  const infers = ({ node }: (typeof inline)[number]): boolean =>
    !(node.params[0] as { typeAnnotation?: unknown } | undefined)?.typeAnnotation &&
    (Boolean(call.node.typeParameters) || contains(node, (each) => identifierOf(each) === 'params'));
  if (isTypeScript(file) && inline.some(infers)) return leave('routeTypes');
  const isKnown = last.isFunction() || Boolean(place && flow.functionsAt(place).length > 0);
  return { index, method, paths, last: kind === 'express' && (!isKnown || takesErrors(last)) ? 'unknown' : kind };
}

function conditionAround(call: NodePath): NodePath | undefined {
  const found = call.findParent(
    (each) =>
      each.isFunction() ||
      each.isLoop() ||
      /^(?:If|Switch)Statement$|^(?:Conditional|Logical)Expression$/.test(each.type),
  );
  if (!found?.isFunction()) return found ?? undefined;
  const isCallback =
    found.listKey === 'arguments' && /^(?:forEach|map|flatMap|reduce)$/.test(methodOf(found.parentPath));
  return isCallback ? found : undefined;
}

/** Whether all that a place can hold was given by `toHandler`. */
function holdsOnlyMoved({ origins, flow }: Known, place: Place): boolean {
  const isForeign = ([root]: Place): boolean =>
    root.startsWith(PACKAGE) && !root.startsWith(`${PACKAGE}arbor-express/`);
  return (
    origins.hasMoved(place) &&
    !flow.sourcesOf(place).some(isForeign) &&
    flow.functionsAt(place).every(({ wrapper, isWrapping }) => isWrapping || origins.isToHandler(wrapper))
  );
}

/** The call that a chain goes on with after this one. */
export function nextLink(call: NodePath): NodePath | undefined {
  return memberOf(call) !== undefined && isCalled(parentOf(call)) ? parentOf(call, 2) : undefined;
}
