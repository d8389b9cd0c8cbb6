// Decides how a guard's `next()` is rewritten. An action passes the request on by returning nothing.
import type { NodePath } from '@babel/traverse';
import { childOf, endOf, isParenthesized, parentOf, spanOf, startOf, type Span } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import type { Answer } from './answers';

/** The rewrite of a guard's `next()`: it is removed, or becomes a `return`, or in an expression `undefined`. */
export interface PassForm {
  is: 'pass';
  span: Span;
  as: 'nothing' | 'return' | 'return undefined' | 'undefined';
}

/** Rewrites a plain `next()`. `needsValue` is true if other paths return a value and a tool wants all to. */
export function passFor({ whole, holder }: Answer, needsValue: boolean, { text, hasComment }: FileAst): PassForm {
  const isWhole = holder.isStatement() && whole.parentPath === holder && !isParenthesized(whole);
  const span = { start: startOf(holder.node), end: endOf(whole.node) };
  if (!isWhole || hasComment(span.start, span.end)) return { is: 'pass', span: spanOf(whole.node), as: 'undefined' };
  if (needsValue) return { is: 'pass', span, as: 'return undefined' };

  // An `else` that has nothing more goes with it.
  const gone = holder.inList && holder.key === 0 ? parentOf(holder) : holder;
  const before =
    gone.key === 'alternate'
      ? childOf(parentOf(gone), 'consequent').node
      : gone === holder && holder.inList && holder.getPrevSibling().node;
  // A comment above the statement or beside it was about it.
  const canGo =
    before &&
    isTail(holder) &&
    !hasComment(endOf(before), Math.max(text.indexOf('\n', endOf(gone.node)), endOf(gone.node)));
  const isDangling = gone.key === 'alternate' && parentOf(gone).key === 'consequent';
  return canGo && !isDangling
    ? { is: 'pass', span: { start: endOf(before), end: endOf(gone.node) }, as: 'nothing' }
    : { is: 'pass', span, as: 'return' };
}

/** Whether a function ends by itself after a statement. */
function isTail(statement: NodePath): boolean {
  const parent = parentOf(statement);
  if (statement.inList && statement.getNextSibling().node) return false;
  return (
    parent.isFunction() ||
    (/^(?:BlockStatement|IfStatement|TryStatement|CatchClause)$/.test(parent.type) && isTail(parent))
  );
}
