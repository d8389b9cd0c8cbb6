import { printable } from '../../../../src/internal';
import { groupBy } from '../../lists/groups';
import { counted } from '../../terminal/outcome';
import type { HandlerVerdict } from '../analyse/handlers/handlers';
import { REASONS, type Blocker } from '../analyse/handlers/reasons';
import type { RouterPlan } from '../analyse/routers/branches';
import { where } from '../project/files';
import { detailOf, type Moves } from './moves';
import { warningsOf } from './warnings';

type ReportItem = Pick<HandlerVerdict, 'file' | 'line' | 'routes' | 'name'> & { left?: Blocker; isGuard?: boolean };

/** Those that are left for one reason, and by one cause if that is known. */
type Group = (ReportItem & { left: Blocker })[];

/** A cause that keeps this many is named at the top. */
const MANY = 10;

/** Formats the report for the terminal. */
export function formatMoves(moves: Moves, isDry: boolean): string {
  return [topLines, handlerLines, guardLines, routerLines, restLines]
    .flatMap((lines) => lines(moves, isDry))
    .map(printable)
    .join('\n');
}

/** The warnings, and the few edits that would let the most move. */
function topLines(moves: Moves): string[] {
  const lists = { handler: moves.handlers, guard: moves.guards ?? [], route: routesLeftIn(moves) };
  const causes = Object.entries(lists).flatMap(([noun, list]) =>
    groupsOf(list)
      .filter(isAtTop)
      .map((group) => headOf(group, noun)),
  );
  return [...warningsOf(moves).map((warning) => `Warning: ${warning}`), ...causes].flatMap((line) => [line, '']);
}

const routesLeftIn = ({ routers }: Moves): ReportItem[] =>
  routers.flatMap(({ routesLeft }) => routesLeft).map((route) => ({ ...route, routes: [route] }));

function routerLines(moves: Moves, isDry: boolean): string[] {
  const { routers, routesReached, suite } = moves;
  if (routers.length === 0) return [];
  const moved = routers.filter(({ left }) => !left);
  const countOf = (list: RouterPlan[]): number => list.flatMap(({ routes }) => routes).length;
  const inBranches = countOf(moved) - moved.flatMap(({ routesLeft }) => routesLeft).length;
  const unproven = suite?.hasRecorded ? moved.filter(({ isProven }) => !isProven) : [];
  const putBack = routers.filter(({ left, runs }) => left && runs.length > 0);
  const routes = routesLeftIn(moves);
  const reached =
    suite?.hasRecorded && moved.length > 0 ? ` The suite reached ${routesReached} of them, and no answer changed.` : '';
  return [
    '',
    `${isDry ? 'Would make' : 'Made'} branches in ${moved.length} of ${counted(routers.length, 'router')}, with ${inBranches} of ${counted(countOf(routers), 'route')}.${reached}`,
    ...(unproven.length > 0 ? ['Routers that the suite has not reached:', ...unproven.flatMap(linesOf)] : []),
    ...(putBack.length > 0 ? [`Routers put back: ${putBack.length}.`, ...grouped(putBack, 'router')] : []),
    ...(routes.length > 0 ? [`Routes that stay Express's: ${routes.length}.`, ...grouped(routes, 'route')] : []),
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
    ...(left > 0 ? [`Guards left as they were: ${left}.`, ...grouped(guards, 'guard')] : []),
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
    ...(mounts.some(({ left }) => left) ? ['Still in fromExpress:', ...grouped(mounts, 'file')] : []),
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
    ...grouped(left, 'handler'),
  ];
}

/** By what one edit would cure, the largest group first. */
function groupsOf(list: ReportItem[]): Group[] {
  const all = list.flatMap((each) => (each.left ? { ...each, left: each.left } : []));
  const keyOf = ({ left: { reason, cause } }: Group[number]): string =>
    reason + (cause?.at ? where(cause.at) : cause?.name);
  return [...groupBy(all, keyOf).values()].sort((a, b) => b.length - a.length);
}

const isAtTop = (group: Group): boolean => group.length >= MANY && group[0].left.cause !== undefined;

function headOf([{ left }, ...more]: Group, noun: string): string {
  const { reason, cause } = left;
  const [count, advice] = [more.length + 1, REASONS[reason]];
  if (!cause) return `${count} ${count === 1 ? 'that' : 'where each'} ${advice}`;
  const name = `${cause.name ? `\`${cause.name}\`` : 'Code'}${cause.at ? ` (${where(cause.at)})` : ''}`;
  return `${name} keeps ${counted(count, noun)}. ${count === 1 ? 'It' : 'Each'} ${advice}`;
}

function grouped(list: ReportItem[], noun: string): string[] {
  return groupsOf(list).flatMap((group) => [
    isAtTop(group)
      ? `  ${group.length} where each ${REASONS[group[0].left.reason].split('. ')[0]}, as said at the top.`
      : `  ${headOf(group, noun)}`,
    ...group.flatMap(linesOf),
  ]);
}

function linesOf(listed: ReportItem): string[] {
  const { left, isGuard, name, routes } = listed;
  const label = (isGuard && name) || `${routes[0].method} ${routes[0].path ?? ''}`.trim();
  const isShown = !left || [listed, left.cause?.at ?? listed].map(where).includes(where(left.at));
  const details = left ? detailOf(left) : [];
  return [
    `    ${where(listed)}  ${label}${isShown ? '' : `  (see ${where(left.at)})`}`,
    ...details.map((line) => `      ${line}`),
  ];
}
