import { printable } from '../../../../src/internal';
import { structuredPatch } from '../../bundled/syntax';
import { toJson } from '../../terminal/outcome';
import { REASONS, type Blocker } from '../analyse/handlers/reasons';
import { shownPath } from '../project/files';
import type { Unit } from '../prove/search';
import { detailOf, type Moves } from './moves';
import { formatMoves } from './text';
import { warningsOf } from './warnings';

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

/** Formats the report as JSON, for `--json`. */
function movesAsJson(moves: Moves): string {
  const { handlers, guards = [], routers, unread, suite } = moves;
  const entryOf = (unit: Unit & { left?: Blocker; isProven?: boolean }): object => {
    const { file, line, left } = unit;
    const place = { file: shownPath(file), line };
    if (!left) return { ...place, outcome: 'moved', proven: suite && unit.isProven };
    const reason = [`It ${REASONS[left.reason]}`, ...detailOf(left)].join('\n');
    return { ...place, outcome: 'left', reason, at: { file: shownPath(left.at.file), line: left.at.line } };
  };
  return toJson({
    handlers: handlers.map(entryOf),
    guards: guards.map((each) => ({ ...entryOf(each), refused: suite && !each.left ? each.hasRefused : undefined })),
    routers: routers.map((router) => ({ ...entryOf(router), routesLeft: router.routesLeft.map(entryOf) })),
    warnings: warningsOf(moves),
    unread: unread.map(({ file, reason }) => ({ file: shownPath(file), reason })),
  });
}
