import { printable } from '../../../../src/internal';
import { structuredPatch } from '../../bundled/syntax';

/** The change to a file as a unified diff. */
export function formatDiff(name: string, before: string, after: string): string {
  const { hunks } = structuredPatch(name, name, before, after, '', '', { context: 3 });
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines: own }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    // Tabs and line ends stay, so that the diff can be applied.
    ...own.map((line) => line.replace(/[^\t\r]+|\r(?!$)/g, printable)),
  ]);
  return [`--- a/${printable(name)}`, `+++ b/${printable(name)}`, ...lines, ''].join('\n');
}
