import { printable } from '../../../../src/internal';
import { addTo } from '../../lists/groups';
import { counted, toJson } from '../../terminal/outcome';
import { shownPath } from '../project/shown-path';
import type { Handler } from '../analyse/handlers';
import { REASONS, type Reason } from '../analyse/reasons';

/** What became of the handlers. `proven` is there if a suite was run. */
export interface Moves {
  handlers: Handler[];
  proven: Set<Handler | undefined> | undefined;
  /** How many files have changed. */
  files: number;
  isDry: boolean;
}

const where = ({ file, line }: Handler): string => `${shownPath(file)}:${line}`;

/** For a program to read. */
export function movesAsJson({ handlers, proven }: Moves): string {
  const entries = handlers.map((handler) => {
    const { file, line } = handler;
    const reason = handler.left?.reason;
    const outcome = reason
      ? { outcome: 'left', reason: `It ${REASONS[reason].join('. ')}` }
      : { outcome: 'moved', proven: proven?.has(handler) };
    return { file: shownPath(file), line, ...outcome };
  });
  return toJson({ handlers: entries });
}

/** For a person. */
export function formatMoves({ handlers, proven, files, isDry }: Moves): string {
  const moved = handlers.filter(({ left }) => !left);
  const unproven = moved.filter((handler) => !proven?.has(handler));
  let summary = `${isDry ? 'Would move' : 'Moved'} ${moved.length} of ${counted(handlers.length, 'handler')} in ${counted(files, 'file')}.`;
  if (proven && moved.length > 0)
    summary += ` The suite reached ${moved.length - unproven.length} of them, and no answer changed.`;
  else if (!isDry && moved.length > 0) summary += ' No suite was run: give one after -- to have the move proven.';

  const left = new Map<Reason, Handler[]>();
  for (const handler of handlers) if (handler.left) addTo(left, handler.left.reason, handler);
  const groups = [...left].sort(([, a], [, b]) => b.length - a.length);
  const routeOf = ({ routes: [{ method, path }] }: Handler): string => `${method} ${path ?? ''}`.trim();
  const listed = (list: Handler[]): string[] => list.map((handler) => `    ${where(handler)}  ${routeOf(handler)}`);
  return [
    summary,
    ...(proven && unproven.length > 0 ? ['Not reached by the suite:', ...listed(unproven)] : []),
    ...(groups.length > 0 ? [`Left as they were: ${handlers.length - moved.length}.`] : []),
    ...groups.flatMap(([reason, list]) => [
      `  ${list.length} ${list.length === 1 ? 'that' : 'where each'} ${REASONS[reason].join('. ')}`,
      ...listed(list),
    ]),
  ]
    .map(printable)
    .join('\n');
}
