// Decides whether one route can move into a branch. runs.ts then checks it against its neighbours.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { needsExpress } from '../../../app/needs-express';
import { memoized } from '../../../lists/memoized';
import { directivesAt, targetOf } from '../../project/directives';
import { constantText } from '../../project/loads';
import {
  argumentsOf,
  calleeName,
  childOf,
  contains,
  endOf,
  flattened,
  identifierOf,
  isBind,
  isCalled,
  memberOf,
  methodOf,
  parentOf,
  startOf,
  withoutCasts,
} from '../../project/nodes';
import type { Project } from '../../project/project';
import { isTypeScript } from '../../project/source';
import { mayTakeErrors } from '../handlers/blockers';
import type { ProjectFacts } from '../handlers/project-facts';
import { blockedBy, blocker, isBlocker, type Blocker } from '../handlers/reasons';
import type { RouteArgument, RouteCall } from '../values/facts';
import { onlyFunctions } from '../values/flow';
import { placeOf, Places } from '../values/places';
import { partsOf } from '../values/routes';
import { mayAddRoutes } from './adders';
import { makerNamed } from './controllers';
import { kindsOf, type ActionKind } from './kinds';
import { overlap, type Endpoints } from './order';
import { rerouters } from './reroutes';

/** A route as it will be written. */
export interface RoutePlan extends Endpoints {
  /** Among the router calls of its file. */
  index: number;
  routeArgs: RouteArgument[];
  /** What each of those becomes. */
  kinds: ActionKind[];
}

/** Plans a route, or returns why it stays in Express. */
export function planRoute(facts: ProjectFacts, route: RouteCall): RoutePlan | Blocker {
  const { project, origins, server } = facts;
  const { file, index, method, routeArgs } = route;
  const call = project.source(file).routerCalls[index];
  const { handlers: given, path } = partsOf(call);
  const condition = conditionAround(call);
  if (condition) return blocker('conditional', condition);
  if (/^(?:ALL|HEAD|OPTIONS)$/.test(method)) return blocker('otherMethod', route);
  if (!origins.isOnRouter(route)) return blocker('unsureRouter', route);
  const paths = pathsOf(facts, route, path);
  if (isBlocker(paths)) return paths;
  const routeRead = paths.length > 1 && server.find((module) => module.routeRead)?.routeRead;
  if (routeRead) return blockedBy('routeIsRead', { ...routeRead, name: 'req.route' });
  const rerouter = rerouters(facts)(route);
  if (rerouter) return blockedBy('reroutes', rerouter);

  const handlers = flattened(given);
  if (handlers.length !== routeArgs.length) return blocker('unusual', route);
  if (mayAddRoutes(facts, route)) return blocker('addsRoutes', route);
  // Each is written and made once, however many paths it has.
  const isName = (each: NodePath): boolean =>
    isBind(each) || !contains(each.node, ({ type }) => /Call|Function|New/.test(type));
  const kinds = kindsOf(facts, route, handlers);
  // `fromExpress` can't start with error middleware.
  const keepsRoute = (each: NodePath, at: number): boolean => {
    const spread = each.isSpreadElement() ? new Places(project, file).valueOf(childOf(each, 'argument')) : undefined;
    const place = spread ?? routeArgs[at].place;
    const isFirstOrInList =
      at === 0 || each.parent.type === 'ArrayExpression' || !onlyFunctions(facts.values.at(place));
    return isFirstOrInList && origins.takesErrors(place);
  };
  if (handlers.some(keepsRoute)) return blocker('errorMiddleware', route);
  const isWrappedTwice = (each: NodePath, at: number): boolean =>
    kinds[at] === 'express' && makerNamed(calleeName(withoutCasts(each))) !== undefined;
  const takesErrors = (routeArg: RouteArgument): boolean => mayTakeErrors(facts, routeArg, route);
  if (handlers.some(isWrappedTwice))
    return blocker(routeArgs.some(takesErrors) ? 'errorMiddleware' : 'wrappedTwice', route);
  const written = handlers.map((each, at) => (kinds[at] === 'call' ? argumentsOf(each)[0] : each));
  if (paths.length > 1 && !written.every(isName)) return blocker('severalPaths', route);

  if (losesDirective(project, file, call, written)) return blocker('directive', route);

  const inline = handlers.map(withoutCasts).filter((each) => each.isFunction());
  const infers = ({ node }: (typeof inline)[number]): boolean =>
    !(node.params[0] as { typeAnnotation?: unknown } | undefined)?.typeAnnotation &&
    (Boolean(call.node.typeParameters) || contains(node, (each) => identifierOf(each) === 'params'));
  if (isTypeScript(file) && inline.some(infers)) return blocker('routeTypes', route);
  return { index, method, paths, routeArgs, kinds };
}

/** A directive for a line stays true only while the route's first line is still one line, with the same code. */
function losesDirective(project: Project, file: string, call: NodePath, written: NodePath[]): boolean {
  const source = project.source(file);
  const { owner, router } = partsOf(call as NodePath<CallExpression>);
  const link = childOf(owner === call ? call : owner, 'callee');
  const opens = childOf(link, 'object') === router;
  const start = opens ? startOf(call.node) : source.text.lastIndexOf('.', startOf(childOf(link, 'property').node));
  const isFormatted = project.rules.formatted.has(file);
  const isOneLine = !/\n/.test(source.text.slice(start, startOf(written[written.length - 1].node)));
  const firstLineEnd = source.text.indexOf('\n', start);
  return directivesAt(source, { start, end: endOf(call.node) }).some((comment) => {
    const at = startOf(comment);
    const isInside = written.some(({ node }) => startOf(node) < at && at < endOf(node));
    if (targetOf(comment) === 'block' || (isInside && at > firstLineEnd)) return false;
    return targetOf(comment) === 'node' || isFormatted || !isOneLine;
  });
}

function pathsOf({ project, origins }: ProjectFacts, route: RouteCall, path: NodePath | undefined): string[] | Blocker {
  const paths: string[] = [];
  for (const each of flattened(path ? [path] : [])) {
    const place = each.node && placeOf(project, each);
    const text = each.node && (constantText(each) ?? (place && origins.textAt(place)));
    if (text == null) return blocker(each.isRegExpLiteral() ? 'path' : 'unknownPath', route);
    // Express 4 reads these as in a regular expression.
    if (needsExpress(text) || /[$!]/.test(text)) return blocker('path', route);
    if (paths.some((other) => overlap(text, other))) return blocker('path', route);
    paths.push(text);
  }
  return paths.length > 0 ? paths : blocker('path', route);
}

function conditionAround(call: NodePath): NodePath | undefined {
  const found = endOfChain(call).findParent(
    (each) =>
      each.isFunction() ||
      each.isLoop() ||
      /^(?:If|Switch|Try)Statement$|^(?:Conditional|Logical)Expression$/.test(each.type),
  );
  if (!found?.isFunction()) return found ?? undefined;
  const isCallback =
    found.listKey === 'arguments' && /^(?:forEach|map|flatMap|reduce)$/.test(methodOf(found.parentPath));
  return isCallback ? found : undefined;
}

/** The next call in a method chain. */
export function nextLink(call: NodePath): NodePath | undefined {
  return memberOf(call) !== undefined && isCalled(parentOf(call)) ? parentOf(call, 2) : undefined;
}

/** The last call of a chain. */
export const endOfChain = memoized((call: NodePath): NodePath => {
  const next = nextLink(call);
  return next ? endOfChain(next) : call;
});
