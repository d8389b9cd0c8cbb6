import { printable } from '../../../../src/internal';
import { groupBy } from '../../lists/groups';
import { counted } from '../../terminal/outcome';
import type { Handler } from '../analyse/handlers';
import { REASONS, type Refusal } from '../analyse/reasons';
import { shownPath } from '../project/shown-path';
import type { Moves } from './moves';

const where = ({ file, line }: Refusal['at']): string => `${shownPath(file)}:${line}`;

/** For a person. */
export function formatMoves({ handlers, suite, texts }: Moves, isDry: boolean): string {
  const moved = handlers.filter(({ left }) => !left);
  const unproven = moved.filter((handler) => !suite?.proven.has(handler));
  let summary = `${isDry ? 'Would move' : 'Moved'} ${moved.length} of ${counted(handlers.length, 'handler')} in ${counted(texts.size, 'file')}.`;
  if (moved.length > 0 && !isDry) {
    if (!suite) summary += ' No suite was run: give one after -- to have the move proven.';
    else if (!suite.hasRecorded) summary += ' The suite passes, but nothing was recorded, so no answer was compared.';
    else summary += ` The suite reached ${moved.length - unproven.length} of them, and no answer changed.`;
  }
  const left = handlers.filter((handler) => handler.left);
  return [
    summary,
    ...(suite?.hasRecorded && unproven.length > 0 ? ['Not reached by the suite:', ...unproven.flatMap(linesOf)] : []),
    ...(left.length > 0 ? [`Left as they were: ${left.length}.`] : []),
    ...grouped(left),
  ]
    .map(printable)
    .join('\n');
}

/** By what one edit would cure, the largest group first. */
function grouped(left: Handler[]): string[] {
  const nameOf = ({ cause }: Refusal): string =>
    cause ? `\`${cause.name}\`${cause.at ? ` (${where(cause.at)})` : ''}` : '';
  const keyOf = ({ left: own }: Handler): string =>
    own!.reason + (own!.cause?.at ? where(own!.cause.at) : nameOf(own!));
  const groups = [...groupBy(left, keyOf).values()].sort((a, b) => b.length - a.length);
  return groups.flatMap((list) => {
    const [own, isOne] = [list[0].left!, list.length === 1];
    const lead = own.cause
      ? `${nameOf(own)} keeps ${counted(list.length, 'handler')}. ${isOne ? 'It' : 'Each'}`
      : `${list.length} ${isOne ? 'that' : 'where each'}`;
    return [`  ${lead} ${REASONS[own.reason].join('. ')}`, ...list.flatMap(linesOf)];
  });
}

function linesOf(handler: Handler): string[] {
  const {
    left,
    routes: [{ method, path }],
  } = handler;
  const at = left && where(left.at) !== where(handler) ? `  (see ${where(left.at)})` : '';
  return [
    `    ${where(handler)}  ${`${method} ${path ?? ''}`.trim()}${at}`,
    ...(left?.detail?.split('\n') ?? []).map((line) => `      ${line}`),
  ];
}
