// Code whose only job is to pass an error to `next`. An action's errors go there anyway.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node, TryStatement } from '@babel/types';
import { identifierOf } from '../project/nodes';
import type { Forwarding } from './facts';

/** The one expression that a body is made of, without `return`, `await` and `void`. */
function onlyExpression(node: Node | null | undefined): Node | undefined {
  if (node?.type === 'BlockStatement') {
    const [first, second, ...more] = node.body;
    return more.length === 0 && (!second || (second.type === 'ReturnStatement' && !second.argument))
      ? onlyExpression(first)
      : undefined;
  }
  if (node?.type === 'ExpressionStatement') return onlyExpression(node.expression);
  const hasPrefix =
    node?.type === 'ReturnStatement' ||
    node?.type === 'AwaitExpression' ||
    (node?.type === 'UnaryExpression' && node.operator === 'void');
  return hasPrefix ? onlyExpression(node.argument) : (node ?? undefined);
}

function isCallOf(node: Node | undefined, callee: string | undefined, args: (string | undefined)[]): boolean {
  const names = node?.type === 'CallExpression' ? [node.callee, ...node.arguments].map(identifierOf) : [];
  return !names.includes(undefined) && names.join() === [callee, ...args].join();
}

/** Whether a `catch` does nothing but pass its error on. */
export function onlyForwards({ handler, finalizer }: TryStatement, next: string | undefined): boolean {
  return !finalizer && isCallOf(onlyExpression(handler?.body), next, [identifierOf(handler?.param)]);
}

/** Whether a function is a wrapper such as `catchAsync`, and whether it takes only handlers that return a promise. */
export function readWrapper(path: NodePath<FunctionNode>, text: string): Forwarding | undefined {
  const found = readForwarding(path);
  const signature = found ? text.slice(path.node.start!, path.node.body.start!) : '';
  return (
    found && { ...found, hasOwnTypes: /\wRequest\b|Request(?:Handler)?<|\bany\b[^]*=>|\bFunction\b/.test(signature) }
  );
}

function readForwarding(path: NodePath<FunctionNode>): { needsPromise: boolean } | undefined {
  const inner = onlyExpression(path.node.body);
  const [given, ...more] = path.node.params.map(identifierOf);
  if (
    !given ||
    more.length > 0 ||
    path.node.async ||
    !(inner?.type === 'ArrowFunctionExpression' || inner?.type === 'FunctionExpression')
  )
    return undefined;
  const names = inner.params.map(identifierOf);
  if (names.length !== 3) return undefined;
  const callsHandler = (node: Node | undefined): boolean => isCallOf(node, given, names);
  const body = onlyExpression(inner.body);
  if (body?.type === 'TryStatement') {
    const awaits = body.block.body.some((each) => JSON.stringify(each).includes('"AwaitExpression"'));
    return awaits && callsHandler(onlyExpression(body.block)) && onlyForwards(body, names[2])
      ? { needsPromise: false }
      : undefined;
  }
  if (
    body?.type !== 'CallExpression' ||
    body.callee.type !== 'MemberExpression' ||
    identifierOf(body.callee.property) !== 'catch'
  )
    return undefined;
  const [onError] = body.arguments;
  const isFunction = onError?.type === 'ArrowFunctionExpression' || onError?.type === 'FunctionExpression';
  if (
    !(isFunction
      ? isCallOf(onlyExpression(onError.body), names[2], [identifierOf(onError.params[0])])
      : identifierOf(onError) === names[2])
  )
    return undefined;
  const promise = body.callee.object;
  if (callsHandler(promise)) return { needsPromise: true };
  const resolves =
    promise.type === 'CallExpression' &&
    promise.callee.type === 'MemberExpression' &&
    [promise.callee.object, promise.callee.property].map(identifierOf).join('.') === 'Promise.resolve';
  return resolves && callsHandler(promise.arguments[0]) ? { needsPromise: false } : undefined;
}
