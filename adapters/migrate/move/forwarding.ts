// Code whose only job is to pass an error to `next`. An action's errors go there anyway.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node, TryStatement } from '@babel/types';
import type { Answer } from './answers';
import { indentAt, lineStart, removal, withoutCasts, type Edit } from './source';

const nameOf = (node: Node | null | undefined): string | undefined =>
  node?.type === 'Identifier' ? node.name : undefined;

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
  const names = node?.type === 'CallExpression' ? [node.callee, ...node.arguments].map(nameOf) : [];
  return !names.includes(undefined) && names.join() === [callee, ...args].join();
}

function onlyForwards({ handler, finalizer }: TryStatement, next: string | undefined): boolean {
  return !finalizer && isCallOf(onlyExpression(handler?.body), next, [nameOf(handler?.param)]);
}

/** Whether a function is a wrapper such as `catchAsync`, and whether it takes only handlers that return a promise. */
export function readWrapper(path: NodePath<FunctionNode>): { needsPromise: boolean } | undefined {
  const inner = onlyExpression(path.node.body);
  const [given, ...more] = path.node.params.map(nameOf);
  if (
    !given ||
    more.length > 0 ||
    path.node.async ||
    !(inner?.type === 'ArrowFunctionExpression' || inner?.type === 'FunctionExpression')
  )
    return undefined;
  const names = inner.params.map(nameOf);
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
    nameOf(body.callee.property) !== 'catch'
  )
    return undefined;
  const [onError] = body.arguments;
  const isFunction = onError?.type === 'ArrowFunctionExpression' || onError?.type === 'FunctionExpression';
  if (
    !(isFunction
      ? isCallOf(onlyExpression(onError.body), names[2], [nameOf(onError.params[0])])
      : nameOf(onError) === names[2])
  )
    return undefined;
  const promise = body.callee.object;
  if (callsHandler(promise)) return { needsPromise: true };
  const resolves =
    promise.type === 'CallExpression' &&
    promise.callee.type === 'MemberExpression' &&
    [promise.callee.object, promise.callee.property].map(nameOf).join('.') === 'Promise.resolve';
  return resolves && callsHandler(promise.arguments[0]) ? { needsPromise: false } : undefined;
}

/** The `try` around an answer, if its `catch` only forwards and its block can take its place. */
export function vanishingTry(
  { call, method }: Answer,
  fn: NodePath,
  hasComment: (start: number, end: number) => boolean,
): NodePath<TryStatement> | undefined {
  const statement = call.findParent((each) => each.isCatchClause() || each === fn)?.parentPath;
  if (method !== 'next' || !statement?.isTryStatement() || statement.parentPath.parentPath !== fn) return undefined;
  const { block, start, end } = statement.node;
  if (!onlyForwards(statement.node, nameOf(withoutCasts(call.get('callee')).node)) || block.body.length === 0)
    return undefined;
  if (hasComment(start!, block.start!) || hasComment(block.end!, end!)) return undefined;
  // Its variables join the handler's own, and must hide none.
  const own = Object.keys(statement.get('block').scope.bindings);
  let clashes = false;
  fn.traverse({
    Identifier({ node, key }) {
      const isOutside = node.start! < start! || node.start! > end!;
      clashes ||= isOutside && key !== 'property' && own.includes(node.name);
    },
  });
  return clashes ? undefined : statement;
}

/** Takes a `try` from around its block. `width` is the indentation that the lines inside lose. */
export function unwrap(statement: NodePath<TryStatement>, text: string): { edits: Edit[]; width: number } {
  const { block, start, end } = statement.node;
  const edits = [removal(text, start!, block.start! + 1), removal(text, block.end! - 1, end!)];
  const [outer, inner] = [start!, block.body[0].start!].map((at) => indentAt(text, at));
  const width = inner.startsWith(outer) ? inner.length - outer.length : 0;
  // White space inside a literal is data.
  const literals: Node[] = [];
  statement.traverse({ 'TemplateElement|StringLiteral|JSXText': ({ node }: NodePath) => void literals.push(node) });
  for (const { index } of text.slice(block.start!, lineStart(text, block.end! - 1)).matchAll(/(?<=[\r\n])[ \t]/g)) {
    const at = block.start! + index;
    const isData = literals.some((each) => each.start! <= at && at <= each.end!);
    if (width > 0 && !isData && text.startsWith(inner, at)) edits.push({ start: at, end: at + width, text: '' });
  }
  return { edits, width };
}
