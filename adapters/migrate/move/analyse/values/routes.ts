// The calls that declare routes and middleware.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { constantText } from '../../project/loads';
import { annotationOf, argumentsOf, calleeName, childOf, methodOf, textOf, withoutCasts } from '../../project/nodes';
import { positionOf, type Reader, type RouterCall } from './facts';

/** The methods that give the router or route which they were called on. */
export const CHAINING = /^(?:get|post|put|patch|delete|head|options|all|use|route|param|set|enable|disable)$/;
const ROUTER_NAME = /^(?:r|api|server|routes?|.*(?:app|router))$/i;

/** The parts of a call in a chain such as `router.route(path).get(guard, handler)`. */
export interface RouteParts {
  router: NodePath;
  /** The call that has the path. */
  owner: NodePath<CallExpression>;
  path: NodePath | undefined;
  handlers: NodePath[];
  /** The last of those, out of its arrays and casts. */
  last: NodePath | undefined;
}

/** Takes a call apart. */
export function partsOf(call: NodePath<CallExpression>): RouteParts {
  let router = withoutCasts(childOf(call, 'callee.object'));
  let owner = call;
  for (; CHAINING.test(methodOf(router)); router = withoutCasts(childOf(router, 'callee.object')))
    if (methodOf(router) === 'route' && owner === call) owner = router as NodePath<CallExpression>;
  const handlers = argumentsOf(call).slice(owner === call ? 1 : 0);
  let last = handlers.at(-1) && withoutCasts(handlers.at(-1)!);
  while (last?.isArrayExpression() && last.node.elements.at(-1))
    last = withoutCasts(last.get('elements').at(-1) as NodePath);
  return { router, owner, path: argumentsOf(owner)[0], handlers, last };
}

/** Notes a call that looks like a route. */
export function readRoute(reader: Reader, call: NodePath<CallExpression>, index: number): void {
  const { places, module, inRoutes } = reader;
  const { last } = partsOf(call);
  if (!last || last.isLiteral() || last.isObjectExpression()) return;
  const isMade = last.isCallExpression() && !places.of(last);
  const maker = isMade ? places.of(childOf(last, 'callee')) : undefined;
  const [inner, ...more] = isMade ? argumentsOf(last) : [];
  const wrapper = inner && more.length === 0 && places.of(inner) ? maker : undefined;
  const handler = wrapper ? withoutCasts(inner) : last;
  const isInline = handler.isFunction() || handler.isCallExpression();
  inRoutes.add(handler.node).add(last.node);
  module.routes.push({
    ...readCall(reader, call, last),
    index,
    handler: places.of(handler) ?? (isInline ? places.madeUp(handler) : undefined),
    wrapper,
    maker,
    wrapperName: isMade ? calleeName(last) : undefined,
  });
}

/** Notes a call of `use` or `param`. */
export function readMiddleware(reader: Reader, call: NodePath<CallExpression>): void {
  reader.module.middleware.push(readCall(reader, call, childOf(call, 'callee.property')));
}

function readCall(
  { source: { file, text }, places, inRoutes }: Reader,
  call: NodePath<CallExpression>,
  at: NodePath,
): RouterCall {
  const { router, path } = partsOf(call);
  inRoutes.add(router.node);
  return {
    ...positionOf(file, at),
    method: methodOf(call).toUpperCase(),
    path: path && constantText(path),
    pathAt: path && places.of(path),
    router: places.of(router) ?? places.madeUp(router),
    hint: hintFor(router, path && textOf(path.node, text), text),
  };
}

function hintFor(router: NodePath, routePath: string | undefined, text: string): RouterCall['hint'] {
  const binding = router.isIdentifier() ? router.scope.getBinding(router.node.name) : undefined;
  const type = annotationOf(binding?.identifier, text);
  const origin = type && router.scope.getBinding(/\w+/.exec(type)?.[0] ?? '')?.path.parent;
  if (origin && origin.type === 'ImportDeclaration')
    return /^express(?:-serve-static-core)?$/.test(origin.source.value) ? 'typed' : 'none';
  const name = /\w*$/.exec(textOf(router.node, text))![0];
  return ROUTER_NAME.test(name) && !/^['"`][^/*$]/.test(routePath ?? '') ? 'named' : 'none';
}
