// Finds the `try` statements that an action does not need, as its errors go to `next` anyway.
import type { NodePath } from '@babel/traverse';
import type { BlockStatement, Function as FunctionNode, Node, TryStatement } from '@babel/types';
import { directivesAt } from '../../project/directives';
import { childOf, contains, endOf, namesIn, spanOf, startOf } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { onlyForwards } from '../values/wrappers';

/** The `try` statements that stand directly in a function's body. */
export function triesOf(fn: NodePath<FunctionNode>): NodePath<TryStatement>[] {
  const body = fn.node.body.type === 'BlockStatement' ? childOf<NodePath[]>(fn, 'body.body') : [];
  return body.filter((each) => each.isTryStatement());
}

/** Whether a `try` only passes its error to `next`, and its block can take its place. */
export function canDrop(statement: NodePath<TryStatement>, next: string | undefined, source: FileAst): boolean {
  const { text, hasComment } = source;
  const { block } = statement.node;
  const { start, end } = spanOf(statement.node);
  if (directivesAt(source, { start, end: start }).length > 0) return false;
  if (!onlyForwards(statement.node, next)) return false;
  if (hasComment(start, startOf(block)) || hasComment(endOf(block), end)) return false;
  return canUnwrap(childOf(statement, 'block'), statement.getPrevSibling().node, text);
}

/** Whether the statements of a block mean the same without its braces, where they follow `before`. */
export function canUnwrap(block: NodePath<BlockStatement>, before: Node | undefined, text: string): boolean {
  const { body } = block.node;
  // Without a semicolon before it, such a statement would continue the one above. A text would be a directive.
  const opening = body.length > 0 && text[startOf(body[0])];
  if (!opening || (before ? /[[(`+\-/<]/.test(opening) && text[endOf(before) - 1] !== ';' : /['"]/.test(opening)))
    return false;
  const isHoisted = (node: Node): boolean =>
    node.type === 'FunctionDeclaration' || ('kind' in node && node.kind === 'var');
  if (contains(block.node, isHoisted)) return false;
  // Its variables join the handler's own, and must hide none.
  const own = new Set(Object.keys(block.scope.bindings));
  for (const each of body)
    if (each.type.startsWith('TS') && 'id' in each && each.id?.type === 'Identifier') own.add(each.id.name);
  const inside = new Set(namesIn(block.node));
  const around = namesIn((block.getFunctionParent() ?? block).node);
  return !around.some((each) => own.has(each.name) && !inside.has(each));
}
