import { printable } from '../../../../src/internal';
import { groupBy } from '../../lists/groups';
import { counted } from '../../terminal/outcome';
import type { Handler } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import { REASONS, type Refusal } from '../analyse/verdicts/reasons';
import { shownPath } from '../project/shown-path';
import type { Moves } from './moves';
import { warningsOf } from './warnings';

type Listed = Pick<Handler, 'file' | 'line' | 'routes'> & { left?: Refusal; isGuard?: boolean };

const where = ({ file, line }: Refusal['at']): string => `${shownPath(file)}:${line}`;

/** For a person. */
export function formatMoves(moves: Moves, isDry: boolean): string {
  const warningLines = (): string[] => warningsOf(moves).flatMap((warning) => [`Warning: ${warning}`, '']);
  return [warningLines, handlerLines, guardLines, routerLines, restLines]
    .flatMap((lines) => lines(moves, isDry))
    .map(printable)
    .join('\n');
}

function routerLines({ routers, suite }: Moves, isDry: boolean): string[] {
  if (routers.length === 0) return [];
  const moved = routers.filter(({ left }) => !left);
  const countOf = (list: RouterPlan[]): number => list.flatMap(({ routes }) => routes).length;
  const inBranches = countOf(moved) - moved.flatMap(({ routesLeft }) => routesLeft).length;
  const unproven = suite?.hasRecorded ? moved.filter(({ isProven }) => !isProven) : [];
  const putBack = routers.filter(({ left, runs }) => left && runs.length > 0);
  const routes = routers.flatMap(({ routesLeft }) => routesLeft).map((route) => ({ ...route, routes: [route] }));
  const reached =
    suite?.hasRecorded && moved.length > 0
      ? ` The suite reached ${moved.length - unproven.length} of them, and no answer changed.`
      : '';
  return [
    '',
    `${isDry ? 'Would make' : 'Made'} branches in ${moved.length} of ${counted(routers.length, 'router')}, with ${inBranches} of ${counted(countOf(routers), 'route')}.${reached}`,
    ...(unproven.length > 0 ? ['Not reached by the suite:', ...unproven.flatMap(linesOf)] : []),
    ...(putBack.length > 0 ? [`Routers put back: ${putBack.length}.`, ...grouped(putBack)] : []),
    ...(routes.length > 0 ? [`Routes that stay Express's: ${routes.length}.`, ...grouped(routes)] : []),
  ];
}

function guardLines({ guards, suite }: Moves, isDry: boolean): string[] {
  if (!guards) return [];
  const moved = guards.filter(({ left }) => !left);
  const seen = ({ isProven, hasRefused }: (typeof moved)[number]): string => {
    if (!suite?.hasRecorded) return '';
    return `  ${hasRefused ? 'refused a request in the suite' : isProven ? 'ran in the suite, but was not seen to refuse' : 'was not seen in the suite'}`;
  };
  const left = guards.length - moved.length;
  return [
    '',
    `${isDry ? 'Would move' : 'Moved'} ${moved.length} of ${counted(guards.length, 'guard')}.`,
    ...moved.map((guard) => linesOf(guard)[0] + seen(guard)),
    ...(left > 0 ? [`Guards left as they were: ${left}.`, ...grouped(guards)] : []),
  ];
}

/** What has come out of `fromExpress`, and the wrappers that nothing calls any more. */
function restLines({ mounts, dropped }: Moves, isDry: boolean): string[] {
  const count = mounts.filter(({ left }) => !left).flatMap(({ unwrapped }) => unwrapped).length;
  const byWrapper = groupBy(dropped, ({ own }) => own && where(own));
  const unused = [...byWrapper].filter(([, calls]) => calls.length === calls[0].own?.calls);
  const lines = [
    ...(count > 0
      ? [`${isDry ? 'Would take' : 'Took'} the actions of ${counted(count, 'route')} out of fromExpress.`]
      : []),
    ...(mounts.some(({ left }) => left) ? ['Still in fromExpress:', ...grouped(mounts)] : []),
    ...unused.map(
      ([at, [{ name }]]) => `\`${name}\` (${at}) ${isDry ? 'would have' : 'has'} no users left, and can be deleted.`,
    ),
  ];
  return lines.length > 0 ? ['', ...lines] : [];
}

function handlerLines({ handlers, suite, texts }: Moves, isDry: boolean): string[] {
  const moved = handlers.filter(({ left }) => !left);
  const unproven = moved.filter(({ isProven }) => !isProven);
  let summary = `${isDry ? 'Would move' : 'Moved'} ${moved.length} of ${counted(handlers.length, 'handler')} in ${counted(texts.size, 'file')}.`;
  if (moved.length > 0 && !isDry) {
    if (!suite) summary += ' No suite was run: give one after -- to have the move proven.';
    else if (!suite.hasRecorded)
      summary += ' The suite passes, but nothing was recorded that pairs up, so no answer was compared.';
    else summary += ` The suite reached ${moved.length - unproven.length} of them, and no answer changed.`;
  }
  const left = handlers.filter((handler) => handler.left);
  return [
    summary,
    ...(suite?.hasRecorded && unproven.length > 0 ? ['Not reached by the suite:', ...unproven.flatMap(linesOf)] : []),
    ...(left.length > 0 ? [`Left as they were: ${left.length}.`] : []),
    ...grouped(left),
  ];
}

/** By what one edit would cure, the largest group first. */
function grouped(left: Listed[]): string[] {
  const nameOf = ({ cause }: Refusal): string =>
    cause ? `\`${cause.name}\`${cause.at ? ` (${where(cause.at)})` : ''}` : '';
  const all = left.flatMap((each) => (each.left ? { ...each, left: each.left } : []));
  const keyOf = ({ left: own }: { left: Refusal }): string =>
    own.reason + (own.cause?.at ? where(own.cause.at) : nameOf(own));
  const groups = [...groupBy(all, keyOf).values()].sort((a, b) => b.length - a.length);
  return groups.flatMap((list) => {
    const [own, isOne] = [list[0].left, list.length === 1];
    const lead = own.cause
      ? `${nameOf(own)} keeps ${counted(list.length, list[0].isGuard ? 'guard' : 'handler')}. ${isOne ? 'It' : 'Each'}`
      : `${list.length} ${isOne ? 'that' : 'where each'}`;
    return [`  ${lead} ${REASONS[own.reason].join('. ')}`, ...list.flatMap(linesOf)];
  });
}

function linesOf(handler: Listed): string[] {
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
