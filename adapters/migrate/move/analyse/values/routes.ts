// Recognises and parses the calls that register routes and middleware, such as `router.get(…)` and `app.use(…)`.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { memoized } from '../../../lists/memoized';
import { moduleOfName } from '../../edit/declarations';
import { constantText } from '../../project/loads';
import {
  annotationOf,
  argumentsOf,
  childOf,
  flattened,
  identifierOf,
  isChaining,
  keyOf,
  methodOf,
  positionOf,
  receiverOf,
  spanOf,
  startOf,
  VERBS,
  withoutCasts,
} from '../../project/nodes';
import type { Reader, RouteArgument, RouterCall } from './facts';
import type { Place, Places } from './places';

const ROUTER_NAME = /^(?:r|api|server|routes?|.*(?:app|router))$/i;

/** The parts of a call in a chain such as `router.route(path).get(guard, handler)`. */
export interface RouteParts {
  router: NodePath;
  /** The call that has the path. */
  owner: NodePath<CallExpression>;
  path: NodePath | undefined;
  handlers: NodePath[];
}

/** The router that a chain starts at, and the last call of `route` up to this link. A chain may be very long. */
const startOfChain = memoized((link: NodePath): { router: NodePath; route?: NodePath } => {
  if (!isChaining(link)) return { router: link };
  const start = startOfChain(receiverOf(link));
  return methodOf(link) === 'route' ? { ...start, route: link } : start;
});

/** Splits a route call into its router, path and handlers. */
export function partsOf(call: NodePath<CallExpression>): RouteParts {
  const { router, route = call } = startOfChain(call);
  const owner = route as NodePath<CallExpression>;
  const skipsPath = owner === call && methodOf(call) !== 'use';
  return { router, owner, path: argumentsOf(owner)[0], handlers: argumentsOf(call).slice(Number(skipsPath)) };
}

/** The handler arguments of a call, with arrays flattened and casts removed. */
export function listedIn(handlers: NodePath[]): NodePath[] {
  return flattened(handlers.map(withoutCasts))
    .filter(({ node }) => node)
    .map(withoutCasts);
}

/** Whether a call is one such as this package's `route.get(…)`, which adds to no router. */
export function isRouteMaker(call: NodePath): boolean {
  return VERBS.test(methodOf(call)) && moduleOfName(call, identifierOf(receiverOf(call).node)) === 'arbor-express';
}

/** Notes a call that looks like a route, a `use` or a `param`. */
export function readRouterCall(reader: Reader, call: NodePath<CallExpression>, index: number): void {
  const { places, module, routers, source } = reader;
  const { router, path, handlers } = partsOf(call);
  const all = listedIn(handlers);
  const isData = (each: NodePath): boolean => each.isLiteral() || each.isObjectExpression();
  const isRoute = VERBS.test(methodOf(call));
  if (isRoute && (all.slice(-1).every(isData) || isRouteMaker(call))) return;

  routers.add(router.node);
  const routeArgs = all.filter((each) => !isData(each)).map((each) => routeArgumentAt(places, each));
  const facts = {
    index,
    method: methodOf(call).toUpperCase(),
    path: path && constantText(path),
    pathAt: path && places.of(path),
    router: places.of(router) ?? places.madeUp(router),
    within: call.getFunctionParent()?.node.start ?? undefined,
    hint: hintFor(router, path, source.text),
    routeArgs,
  };
  const last = routeArgs[routeArgs.length - 1];
  if (isRoute) module.routes.push({ file: last.file, line: last.line, start: last.start, ...facts, last });
  else module.middleware.push({ ...positionOf(childOf(call, 'callee.property')), ...facts });
}

/** The places that may hold a route argument's function. The argument may be an array that ends in the handler. */
export const placesOf = ({ place }: RouteArgument): Place[] => [place, [...place, '@last']];

/** Creates a synthetic place for a handler argument, so that values can be traced to it. */
export function routeArgumentAt(places: Places, path: NodePath): RouteArgument {
  places.listed.add(path.node);
  return { ...positionOf(path), place: places.madeUp(path), span: spanOf(path.node) };
}

function hintFor(router: NodePath, path: NodePath | undefined, text: string): RouterCall['hint'] {
  const binding = router.isIdentifier() ? router.scope.getBinding(router.node.name) : undefined;
  const type = annotationOf(binding?.identifier, text);
  const origin = moduleOfName(router, /\w+/.exec(type ?? '')?.[0]);
  if (origin) return /^express(?:-serve-static-core)?$/.test(origin) ? 'typed' : 'none';
  const name =
    identifierOf(router.node) ?? (router.isMemberExpression() ? keyOf(router.node.property, router.node.computed) : '');
  const isKey = path && /^['"`][^/*$]/.test(text.slice(startOf(path.node), startOf(path.node) + 2));
  return ROUTER_NAME.test(name ?? '') && !isKey ? 'named' : 'none';
}
