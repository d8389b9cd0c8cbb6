import { printable } from '../../../../src/internal';
import { structuredPatch } from '../../bundled/syntax';
import { shownPath } from '../project/shown-path';
import { movesAsJson } from './json';
import type { Moves } from './moves';
import { formatMoves } from './text';

/** What the command prints. Beside JSON, a dry run's diff goes to standard error. */
export function report(moves: Moves, { isDry, json }: { isDry: boolean; json?: boolean }): string {
  const changed = isDry ? [...moves.texts] : [];
  const diff = changed.map(([file, text]) => formatDiff(shownPath(file), moves.project.text(file), text)).join('');
  if (json) process.stderr.write(diff);
  return json ? movesAsJson(moves) : diff + formatMoves(moves, isDry);
}

/** The change to a file as a unified diff. */
function formatDiff(name: string, before: string, after: string): string {
  const { hunks } = structuredPatch(name, name, before, after, '', '', { context: 3 });
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines: own }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    // Tabs and line ends stay, so that the diff can be applied.
    ...own.map((line) => line.replace(/[^\t\r]+|\r(?!$)/g, printable)),
  ]);
  return [`--- a/${printable(name)}`, `+++ b/${printable(name)}`, ...lines, ''].join('\n');
}
