// Extracts and re-indents pieces of source code, without changing multi-line strings.
import type { BlockStatement, Node } from '@babel/types';
import { endOf, startOf, walk, type Span } from '../project/nodes';
import { applyEdits, indentAt, lineStart, removal, type Edit } from './spans';

/** The nodes in which a line break is data, and so is the white space after it. */
function literalsIn(root: Node): Node[] {
  const literals: Node[] = [];
  walk(root, (node) => void (/^(?:TemplateElement|StringLiteral|JSXText)$/.test(node.type) && literals.push(node)));
  return literals;
}

/** Applies edits to a span, and returns its lines without the indentation of the first. */
export function linesOf(text: string, span: Pick<Node, 'start' | 'end'>, root?: Node, edits: Edit[] = []): string[] {
  const [start, end] = [startOf(span), endOf(span)];
  const indent = indentAt(text, start);
  const literals = root ? literalsIn(root) : [];
  const isFree = (at: number): boolean =>
    ![...literals, ...edits].some((each) => startOf(each) <= at && at < endOf(each));
  const breaks = [...text.slice(start, end).matchAll(/(\r\n?|\n)([ \t]*)/g)]
    .filter(({ index }) => isFree(start + index))
    .map(({ index, 1: eol, 2: space }) => ({
      start: start + index,
      end: start + index + eol.length + Math.min(space.length, indent.length),
      text: '\0',
    }));
  const shifted = [...edits, ...breaks].map((each) => ({ ...each, start: each.start - start, end: each.end - start }));
  return applyEdits(text.slice(start, end), shifted).split('\0');
}

/** Lines one level deeper. */
export const indented = (lines: string[], unit: string): string[] =>
  lines.map((line) => (line.trim() ? unit + line : ''));

/** Lines as a text that starts in a line with this indentation. */
export const atIndent = (lines: string[], indent: string, eol: string): string =>
  lines.map((line, at) => (at > 0 && line ? indent + line : line)).join(eol);

/** Lines with a text before the first and another after the last. */
export function between(before: string, lines: string[], after: string): string[] {
  return lines.map((line, at) => (at === 0 ? before : '') + line + (at === lines.length - 1 ? after : ''));
}

/** Joins multi-line pieces. Each continues on the last line of the one before. */
export function joined(pieces: string[][], separator: string): string[] {
  return pieces.reduce((all, piece) => [...all.slice(0, -1), ...between(all.at(-1) + separator, piece, '')]);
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
