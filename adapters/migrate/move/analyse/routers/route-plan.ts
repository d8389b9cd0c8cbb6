// Whether one route can stand in a branch, wherever it stands.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import { needsExpress } from '../../../../../src/internal';
import { constantText } from '../../project/loads';
import {
  childOf,
  contains,
  flattened,
  identifierOf,
  isCalled,
  memberOf,
  methodOf,
  parentOf,
  withoutCasts,
} from '../../project/nodes';
import type { Project } from '../../project/project';
import { isTypeScript } from '../../project/source';
import type { Known } from '../handlers/known';
import type { Listing, Position, RouteCall } from '../values/facts';
import { functionsIn, onlyFunctions } from '../values/flow';
import { Places } from '../values/places';
import { partsOf } from '../values/routes';
import { isLeft, leave, placed, refusal, type Left, type Refusal } from '../verdicts/reasons';
import { overlap } from './order';

/** A route as it will be written. */
export interface RoutePlan {
  /** Among the listing calls of its file. */
  index: number;
  method: string;
  paths: string[];
  /** What its last handler is: a call of `toHandler`, a name for what one gave, an Express handler, or what may be error middleware. */
  last: 'call' | 'moved' | 'express' | 'unknown';
}

/** What the rest of the project says of any route. */
export interface Surroundings {
  /** A file that reads `req.route`. */
  routeReader: string | undefined;
  /** Says where code changes the url or method of a request that a route passes on. */
  rerouterOf(route: RouteCall): Position | undefined;
}

/** Plans a route, or gives why it stays Express's. */
export function planRoute(
  known: Known,
  route: RouteCall,
  { routeReader, rerouterOf }: Surroundings,
): RoutePlan | Refusal {
  const { project, origins, values } = known;
  const { file, index, method, listings } = route;
  const call = project.source(file).listingCalls[index];
  const { handlers: given, owner } = partsOf(call);
  const condition = conditionAround(call);
  if (condition) return placed(leave('conditional', condition), route);
  if (/^(?:ALL|HEAD|OPTIONS)$/.test(method)) return refusal('otherMethod', route);
  if (!origins.isOnRouter(route)) return refusal('unsureRouter', route);
  const paths = pathsOf(known, route, call);
  if (isLeft(paths)) return placed(paths, route);
  if (paths.length > 1 && routeReader) return refusal('routeIsRead', route);
  const rerouter = rerouterOf(route);
  if (rerouter) return refusal('reroutes', rerouter);

  const handlers = flattened(given);
  const mayTakeErrors = ({ place }: Listing): boolean =>
    functionsIn(values.at(place)).some(({ parameters }) => parameters.length > 3);
  if (handlers.length !== listings.length || mayTakeErrors(listings[0])) return refusal('unusual', route);
  if (owner.node.arguments[0]?.type === 'SpreadElement') return refusal('unknownPath', route);

  const last = handlers[handlers.length - 1];
  const isCall = last.isCallExpression() && origins.isToHandler(placesIn(project, file).of(childOf(last, 'callee')));
  const kind = isCall ? 'call' : origins.hasMoved(route.last.place) ? 'moved' : 'express';
  const inline = (kind === 'express' ? handlers : handlers.slice(0, -1))
    .map(withoutCasts)
    .filter((each) => each.isFunction());
  const infers = ({ node }: (typeof inline)[number]): boolean =>
    !(node.params[0] as { typeAnnotation?: unknown } | undefined)?.typeAnnotation &&
    (Boolean(call.node.typeParameters) || contains(node, (each) => identifierOf(each) === 'params'));
  if (isTypeScript(file) && inline.some(infers)) return refusal('routeTypes', route);
  const isHandler = onlyFunctions(values.at(route.last.place)) && !mayTakeErrors(route.last);
  return { index, method, paths, last: kind === 'express' && !isHandler ? 'unknown' : kind };
}

const placesIn = (project: Project, file: string): Places => new Places(file, project.resolverFor(file));

function pathsOf(
  { project, origins }: Known,
  { file, method }: RouteCall,
  call: NodePath<CallExpression>,
): string[] | Left {
  const { path } = partsOf(call);
  const paths: string[] = [];
  for (const each of flattened(path ? [path] : [])) {
    const place = each.node && placesIn(project, file).of(each);
    const text = each.node && (constantText(each) ?? (place && origins.textAt(place)));
    if (text == null) return leave(each.isRegExpLiteral() ? 'path' : 'unknownPath');
    // Express 4 reads these as in a regular expression.
    if (needsExpress(text) || /[$!]/.test(text)) return leave('path');
    if (paths.some((other) => overlap({ method, path: text }, { method, path: other }))) return leave('path');
    paths.push(text);
  }
  return paths.length > 0 ? paths : leave('path');
}

function conditionAround(call: NodePath): NodePath | undefined {
  const found = endOfChain(call).findParent(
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

/** The call that a chain goes on with after this one. */
export function nextLink(call: NodePath): NodePath | undefined {
  return memberOf(call) !== undefined && isCalled(parentOf(call)) ? parentOf(call, 2) : undefined;
}

const ends = new WeakMap<Node, NodePath>();

/** The last call of a chain. */
export function endOfChain(call: NodePath): NodePath {
  const links = [call];
  for (let next = nextLink(call); next && !ends.has(links[links.length - 1].node); next = nextLink(next))
    links.push(next);
  const last = links[links.length - 1];
  const end = ends.get(last.node) ?? last;
  for (const { node } of links) ends.set(node, end);
  return end;
}
