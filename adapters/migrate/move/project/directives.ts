// Finds directive comments, such as `eslint-disable` or `@ts-ignore`, whose target a rewrite must not change.
import type { Comment } from '@babel/types';
import { endOf, type Span } from './nodes';
import type { FileAst } from './source';

/** What a directive is for: the `line` that it is on or above, the `node` after it, or a `block` up to its partner. */
export type DirectiveTarget = 'line' | 'node' | 'block';

const TARGETS: [DirectiveTarget, RegExp][] = [
  [
    'line',
    /^[\s*/]*(?:(?:eslint|oxlint|tslint)[-:]disable-(?:next-)?line|@ts-(?:expect-error|ignore)|biome-ignore |NOSONAR)/,
  ],
  [
    'block',
    /^[\s*]*(?:(?:eslint|oxlint|tslint)[-:](?:dis|en)able|biome-ignore-|(?:[cv]8|istanbul) ignore (?:start|stop)|node:coverage (?:dis|en)able)/,
  ],
  ['node', /^[\s*]*(?:(?:[cv]8|istanbul|node:coverage) ignore (?!file)|prettier-ignore)/],
];

/** What a comment is for, if it is a directive. */
export const targetOf = ({ value }: Comment): DirectiveTarget | undefined =>
  TARGETS.find(([, form]) => form.test(value))?.[0];

/** The directives in a span, on the rest of its last line, and among the comments right before it. */
export function directivesAt({ text, comments, commentAt }: FileAst, { start, end }: Span): Comment[] {
  let first = commentAt(start);
  const startAt = (index: number): number => Math.min(comments[index]?.start ?? start, start);
  while (first > 0 && text.slice(endOf(comments[first - 1]), startAt(first)).trim() === '') first--;
  const lineEnd = text.indexOf('\n', end);
  return comments.slice(first, commentAt(lineEnd === -1 ? text.length : lineEnd)).filter(targetOf);
}
