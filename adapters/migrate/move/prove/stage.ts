import type { GuardRun, MovedRoute } from '../../recording/spool';
import type { Position } from '../analyse/values/facts';
import type { Reason, Refusal } from '../analyse/verdicts/reasons';
import type { Editor } from '../edit/editor';

/** A handler or a router: what is rewritten, or put back, as a whole. */
export type Unit = Position;

/** Some handlers or routers that are to be proven, each of which can be put back alone. */
export interface Stage<Each extends Unit> {
  noun: string;
  units: Each[];
  /** The new text of each file, with just these moved. It throws a `RewriteError` at a fault of ours. */
  rewrite(units: Each[]): Map<string, string>;
  /** Writes those texts to the user's files. */
  write(units: Each[]): Promise<void>;
  /** The files that a unit's change is in. */
  filesOf(unit: Each): string[];
  /** Of those last written: the one whose new code has a line, and those behind each route of a recording. */
  atLine(file: string, line: number): Each | undefined;
  behind(routes: MovedRoute[]): (route: MovedRoute | undefined) => Each[];
  /** The guard behind each call of `toMiddleware` that a run has seen, by its site. */
  guardsAt?(guards: GuardRun[]): Map<string, Each>;
}

/** Why a check has failed with some units moved, and which of them are likely at fault. */
export interface Fault<Each> {
  reason: Extract<Reason, 'ourFault' | 'failed' | 'changed' | 'typeError' | 'lintError'>;
  detail: string;
  suspects: Set<Each>;
}

/** The units that a check has put back, each with its reason. */
export type PutBack<Each> = Map<Each, Refusal>;

/** The reason for a unit that a fault is blamed on. */
export function blame({ file, line }: Unit, { reason, detail }: Pick<Fault<Unit>, 'reason' | 'detail'>): Refusal {
  return { reason, at: { file, line }, detail };
}

/** Rewrites and writes any of a stage's units on demand. Neither is done again for the units that it was last done for. */
export function writing<Each>(
  editor: Editor,
  work: (units: Each[]) => Map<string, string>,
): Pick<Stage<Each & Unit>, 'rewrite' | 'write'> & { written(): Each[] } {
  const isSame = (one: Each[], other: Each[] | undefined): boolean =>
    one.length === other?.length && one.every((unit, at) => unit === other[at]);
  let last: { units: Each[]; texts: Map<string, string> } | undefined;
  let written: Each[] | undefined;
  function rewrite(units: Each[]): Map<string, string> {
    if (units.length === 0) return work([]);
    if (!last || !isSame(units, last.units)) last = { units: [...units], texts: work(units) };
    return last.texts;
  }
  return {
    rewrite,
    written: () => written ?? [],
    async write(units) {
      if (isSame(units, written)) return;
      written = [...units];
      await editor.write(rewrite(units));
    },
  };
}
