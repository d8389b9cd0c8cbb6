// Edits of a text by position, and the lines and comments around a position.
import type { Comment } from '@babel/types';
import { MagicString } from '../../bundled/syntax';
import { firstIndex } from '../../lists/sorted';
import { endOf, startOf, type Span } from '../project/nodes';
import type { FileAst } from '../project/source';

/** Replaces a span of a text. */
export interface Edit extends Span {
  text: string;
  /** Whether several changes may each ask for it, and it is made once. */
  isShared?: boolean;
}

/** Text with its edits made. Inserts at one place keep their order. Two edits that overlap are a bug, and throw. */
export function applyEdits(text: string, edits: Edit[]): string {
  const editor = new MagicString(text);
  const shared = new Set<number>();
  let reached = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < reached) throw new Error(`two edits overlap at "${text.slice(edit.start, edit.start + 30)}"`);
    reached = edit.end;
    if (edit.isShared && shared.size === shared.add(edit.start).size) continue;
    if (edit.start === edit.end) editor.appendLeft(edit.start, edit.text);
    else editor.update(edit.start, edit.end, edit.text);
  }
  return editor.toString();
}

/** Adds text at a place. */
export const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });

/** Removes all of one span but for another inside it. */
export const leaveOnly = (inner: Span, outer: Span): Edit[] => [
  { start: outer.start, end: inner.start, text: '' },
  { start: inner.end, end: outer.end, text: '' },
];

/** Where each line of a text starts. */
export const lineStarts = (text: string): number[] => [
  0,
  ...[...text.matchAll(/\r\n?|\n/g)].map(({ 0: eol, index }) => index + eol.length),
];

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

/** Removes a span and its line. If there are blank lines both above and below, it removes one of them too. */
export function removalOfParagraph(text: string, start: number, end: number): Edit {
  const line = removal(text, start, end);
  const isParted = /(?:^|\n[ \t]*\r?\n)$/.test(text.slice(Math.max(line.start - 40, 0), line.start));
  const [below = ''] = (isParted && /^[ \t]*\r?\n/.exec(text.slice(line.end, line.end + 40))) || [];
  return { ...line, end: line.end + below.length };
}

/** Extends a position back over the whole-line comments right above it, while `belongs` accepts them. */
export function startWithComments(
  start: number,
  { text, comments }: Pick<FileAst, 'text' | 'comments'>,
  belongs: (comment: Comment) => boolean,
): number {
  const comment = comments[firstIndex(comments, (each) => startOf(each) >= start) - 1] as Comment | undefined;
  if (!comment || !/^[ \t]*\r?\n?[ \t]*$/.test(text.slice(endOf(comment), start)) || !belongs(comment)) return start;
  const opensLine = text.slice(lineStart(text, startOf(comment)), startOf(comment)).trim() === '';
  return opensLine ? startWithComments(startOf(comment), { text, comments }, belongs) : start;
}

/** Where a comment ends that follows a position on its line, or else that position. */
export function endWithComment(end: number, text: string): number {
  return end + (/^[ \t]*(?:\/\/.*|\/\*.*?\*\/(?=[ \t]*[\r\n]))/.exec(text.slice(end))?.[0].length ?? 0);
}
