import { shownPath } from '../project/shown-path';
import { formatDiff } from './diff';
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
