// Extracts and re-indents pieces of source code, without changing multi-line strings.
import type { BlockStatement, Comment, Node } from '@babel/types';
import { endOf, nodesIn, spanOf, startOf, type Span } from '../project/nodes';
import { applyEdits, indentAt, lineStart, removal, type Edit } from './spans';

/** The nodes in which a line break is data, and so is the white space after it. */
const literalsIn = (root: Node): Node[] =>
  nodesIn(root).filter(({ type }) => /^(?:TemplateElement|StringLiteral|JSXText)$/.test(type));

/** A line break in a piece of code that has yet to be placed. One inside a string stays as it is. */
export const BREAK = '\0';

/** A node or a comment as a piece of code, with some edits, and without the indentation of its first line. */
export function pieceOf(text: string, node: Node | Comment, edits: Edit[] = []): string {
  const { start, end } = spanOf(node);
  const fixed = [...literalsIn(node as Node), ...edits];
  const lineBreak = new RegExp(`(?:\\r\\n?|\\n)[ \\t]{0,${indentAt(text, start).length}}`, 'g');
  const breaks = [...text.slice(start, end).matchAll(lineBreak)]
    .filter(({ index }) => !fixed.some((each) => startOf(each) <= start + index && start + index < endOf(each)))
    .map(({ 0: found, index }) => ({ start: index, end: index + found.length, text: BREAK }));
  const shifted = edits.map((each) => ({ ...each, start: each.start - start, end: each.end - start }));
  return applyEdits(text.slice(start, end), [...shifted, ...breaks]);
}

/** A piece of code as a text that starts in a line with this indentation. */
export function placed(piece: string, indent: string, eol: string): string {
  const [first, ...rest] = piece.split(BREAK);
  return [first, ...rest.map((line) => (line.trim() ? indent + line : ''))].join(eol);
}

/** Replaces a span with the contents of a block inside it, at the indentation of the span's first line. */
export function withoutBraces(block: BlockStatement, span: Pick<Node, 'start' | 'end'>, text: string): Edit[] {
  const [open, close] = [
    removal(text, startOf(span), startOf(block) + 1),
    removal(text, endOf(block) - 1, endOf(span)),
  ];
  const inside = { start: open.end, end: lineStart(text, endOf(block) - 1) };
  return [open, close, ...dedented(text, inside, [startOf(span), startOf(block.body[0])], block)];
}

/** Re-indents the lines of a span from the depth of one position to that of another. `root` is the enclosing node. */
export function dedented(text: string, span: Span, [to, from]: number[], root: Node): Edit[] {
  const [outer, inner] = [indentAt(text, to), indentAt(text, from)];
  const literals = literalsIn(root);
  const starts = [...text.slice(span.start - 1, span.end).matchAll(/[\r\n](?=[ \t])/g)].map(
    ({ index }) => span.start + index,
  );
  return (inner !== outer && inner.startsWith(outer) ? starts : [])
    .filter((at) => text.startsWith(inner, at) && !literals.some((each) => startOf(each) <= at && at <= endOf(each)))
    .map((at) => ({ start: at, end: at + inner.length - outer.length, text: '' }));
}
