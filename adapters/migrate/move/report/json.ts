import { toJson } from '../../terminal/outcome';
import { REASONS, type Blocker } from '../analyse/handlers/reasons';
import { shownPath } from '../project/shown-path';
import type { Unit } from '../prove/stage';
import { detailOf, type Moves } from './moves';
import { warningsOf } from './warnings';

/** Formats the report as JSON, for `--json`. */
export function movesAsJson(moves: Moves): string {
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
