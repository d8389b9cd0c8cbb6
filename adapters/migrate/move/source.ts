// A file as text and as a tree, and the edits to that text.
import { isUtf8 } from 'node:buffer';
import type { ParserPlugin } from '@babel/parser';
import type { NodePath } from '@babel/traverse';
import type { File, Node } from '@babel/types';
import { MagicString, parse } from '../bundled/syntax';

/** Replaces a span of the original text. `isSite` marks the one that opens a call of `toHandler`. */
export interface Edit {
  start: number;
  end: number;
  text: string;
  isSite?: boolean;
}

/** Whether a file is TypeScript. */
export const isTypeScript = (file: string): boolean => /\.[cm]?tsx?$/.test(file);

/** The text of a file, with its byte-order mark. */
export function decode(bytes: Buffer): string {
  if (!isUtf8(bytes) || bytes.subarray(0, 2).includes(0))
    throw new Error('it is not UTF-8. Save it as that, and run move again');
  const text = bytes.toString();
  if (text.length > 20_000 && text.length / text.split(/[\r\n]/).length > 500) throw new Error('it is minified');
  return text;
}

/** Parses a file. The error says where it went wrong. */
export function parseSource(file: string, text: string): File {
  const language: ParserPlugin[] = isTypeScript(file)
    ? ['typescript', ...(file.endsWith('x') ? ['jsx' as const] : [])]
    : ['jsx'];
  // Babel takes a shebang only at the very start.
  return parse(text.replace(/^\ufeff#!/, ' //'), {
    sourceType: 'unambiguous',
    allowReturnOutsideFunction: true,
    allowUndeclaredExports: true,
    attachComment: false,
    plugins: [...language, 'decorators-legacy', 'deprecatedImportAssert'],
  });
}

/** Text with its edits made. One that lies inside a span that is replaced is dropped. */
export function applyEdits(text: string, edits: Edit[]): string {
  const editor = new MagicString(text);
  for (const edit of inOrder(edits)) {
    if (edit.start === edit.end) editor.appendLeft(edit.start, edit.text);
    else editor.update(edit.start, edit.end, edit.text);
  }
  return editor.toString();
}

/** The edits that are made, from the first to the last. */
export function inOrder(edits: Edit[]): Edit[] {
  let reached = 0;
  const isInsert = ({ start, end }: Edit): number => Number(start === end);
  return edits
    .toSorted((a, b) => a.start - b.start || isInsert(b) - isInsert(a) || b.end - a.end)
    .filter(({ start, end }) => start >= reached && (reached = end) >= 0);
}

/** The line break that a text has most of. */
export function lineBreakOf(text: string): string {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const [crlf, lf, cr] = [/\r\n/g, /(?<!\r)\n/g, /\r(?!\n)/g].map(count);
  return crlf > lf ? '\r\n' : cr > lf ? '\r' : '\n';
}

/** Where the line of a position starts. */
export function lineStart(text: string, at: number): number {
  let start = at;
  while (start > 0 && !'\r\n\ufeff'.includes(text[start - 1])) start--;
  return start;
}

/** The white space that the line of a position starts with. */
export function indentAt(text: string, at: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, at), at + 1))![0];
}

/** Removes a span, and its line if nothing else is on it. */
export function removal(text: string, start: number, end: number): Edit {
  const from = lineStart(text, start);
  const rest = /^[ \t]*(?:\r\n?|\n)/.exec(text.slice(end, end + 200));
  if (rest && text.slice(from, start).trim() === '') return { start: from, end: end + rest[0].length, text: '' };
  const lead = /(?<=\S)[ \t]*$/.exec(text.slice(from, start))?.[0] ?? '';
  return { start: start - lead.length, end, text: '' };
}

/** The name after a dot, or in brackets as a literal. */
export function keyOf(key: Node, isComputed: boolean | undefined): string | undefined {
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

/** The name of the member that `path` is the object of, if it is one. */
export function memberOf(path: NodePath): string | undefined {
  const { parent } = path;
  const isObject =
    (parent.type === 'MemberExpression' || parent.type === 'OptionalMemberExpression') && path.key === 'object';
  return isObject ? keyOf(parent.property, parent.computed) : undefined;
}

/** The name of the method that `path` is a call of, or else the empty text. */
export function methodOf({ node }: NodePath): string {
  return (
    (node.type === 'CallExpression' &&
      node.callee.type === 'MemberExpression' &&
      keyOf(node.callee.property, node.callee.computed)) ||
    ''
  );
}

/** `path.get`. Its own types take the compiler seconds for each call on a path of any kind of node. */
export function childOf<Child = NodePath>(path: object, key: string): Child {
  return (path as { get(key: string): Child }).get(key);
}

const CAST = /^TS(?:As|Satisfies|NonNull)Expression$|^TSTypeAssertion$/;

/** An expression with the casts around it. */
export function withCasts(path: NodePath): NodePath {
  return path.parentPath && CAST.test(path.parent.type) ? withCasts(path.parentPath) : path;
}

/** An expression without them. */
export function withoutCasts(path: NodePath): NodePath {
  return CAST.test(path.type) ? withoutCasts(childOf(path, 'expression')) : path;
}
