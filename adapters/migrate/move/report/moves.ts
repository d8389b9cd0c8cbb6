import { readFileSync } from 'node:fs';
import { memoized } from '../../lists/memoized';
import { firstIndex } from '../../lists/sorted';
import type { DroppedWrapping, HandlerVerdict } from '../analyse/handlers/handlers';
import type { Unread } from '../analyse/handlers/project-facts';
import type { At, Blocker } from '../analyse/handlers/reasons';
import type { RouterPlan } from '../analyse/routers/branches';
import { Alignment } from '../edit/alignment';
import { lineStarts } from '../edit/spans';
import type { Texts } from '../edit/workspace';
import { where } from '../project/files';
import type { Project } from '../project/project';
import type { Unit } from '../prove/search';
import type { HandlerStage, RouterStage, Stage } from '../prove/stage';

/** A handler or router, and whether the suite has reached it since it moved. */
export type Proven<Each> = Omit<Each, 'left'> & { left?: Blocker; isProven: boolean; hasRefused: boolean };

/** The data of the report: what moved, what didn't, and why. */
export interface Moves {
  handlers: Proven<HandlerVerdict>[];
  /** There with `--guards`. */
  guards: Proven<HandlerVerdict>[] | undefined;
  routers: Proven<RouterPlan>[];
  /** How many of their routes the suite has reached in a branch. */
  routesReached: number;
  /** The files in whose mounts something was to come out of `fromExpress`. */
  mounts: Proven<RouterPlan>[];
  /** The calls of wrappers that are gone. */
  dropped: DroppedWrapping[];
  unread: Unread[];
  /** There if a suite was given. */
  suite: { hasRecorded: boolean } | undefined;
  project: Project;
  /** The new text of each file that has changed. */
  texts: Map<string, string>;
}

/** The verdicts of the analysis with what the checks have added, at the lines that the files now have. */
export function movesOf(
  verdicts: HandlerVerdict[],
  handlers: HandlerStage,
  routers: RouterStage,
  rest: Pick<Moves, 'unread' | 'suite' | 'project' | 'texts'>,
): Moves {
  const [ofHandler, ofRouter] = [handlers, routers].map(({ project }) => toLinesOnDisk(project, rest.texts));
  const all = verdicts.map((each) => ofHandler(outcomeOf<HandlerVerdict>(each, handlers)));
  const plans = routers.plans.map((each) => ({
    ...ofRouter(outcomeOf(each, routers)),
    routesLeft: each.routesLeft.map(ofRouter),
  }));
  const inBranches = routers.units.flatMap(({ runs }) => runs).flatMap(({ routes }) => routes);
  return {
    ...rest,
    handlers: all.filter(({ isGuard }) => !isGuard),
    guards: all.filter(({ isGuard }) => isGuard),
    routers: plans.filter(({ unwrapped }) => unwrapped.length === 0),
    routesReached: inBranches.filter((route) => routers.proven.has(route)).length,
    mounts: plans.filter(({ unwrapped }) => unwrapped.length > 0),
    dropped: handlers.units
      .flatMap(({ wrappings }) => wrappings)
      .map((each) => ({ ...each, own: each.own && ofHandler(each.own) })),
  };
}

function outcomeOf<Each extends Unit & { left?: Blocker }>(
  unit: Each,
  { putBack, proven, refusing }: Pick<Stage<Each>, 'putBack' | 'proven' | 'refusing'>,
): Each & Proven<Each> {
  return { ...unit, left: unit.left ?? putBack.get(unit), isProven: proven.has(unit), hasRefused: refusing.has(unit) };
}

/** The message of a failed check. Its line referred to reverted text, so the blocker's position is shown instead. */
export function detailOf({ reason, at, detail }: Blocker): string[] {
  const place = reason === 'typeError' || reason === 'lintError' ? `${where(at)} ` : '';
  return detail === undefined ? [] : (place + detail).split('\n');
}

/** Returns a function that corrects a verdict's lines, as the analysis saw each file before it was rewritten. */
function toLinesOnDisk(project: Project, edited: Texts): <Each extends At & { left?: Blocker }>(verdict: Each) => Each {
  const finderFor = memoized((file: string) => lineFinder(project.text(file), readFileSync(file, 'utf8')), new Map());
  const moved = <Place extends At>(place: Place): Place =>
    edited.has(place.file) ? { ...place, line: finderFor(place.file)(place) } : place;
  return (verdict) => {
    const { left } = verdict;
    const cause = left?.cause?.at ? { ...left.cause, at: moved(left.cause.at) } : left?.cause;
    return { ...moved(verdict), left: left && { ...left, at: moved(left.at), cause } };
  };
}

function lineFinder(before: string, after: string): (place: At) => number {
  if (before === after) return ({ line }) => line;
  const [alignment, olds, news] = [new Alignment(before, after), lineStarts(before), lineStarts(after)];
  return ({ line, start = olds[line - 1] }) => {
    const position = alignment.next(start) ?? after.length - 1;
    return firstIndex(news, (each) => each > position);
  };
}
