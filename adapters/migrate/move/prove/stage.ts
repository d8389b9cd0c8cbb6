import type { MovedRoute } from '../../recording/spool';
import type { Editor } from '../edit/editor';
import type { Unit } from '../rewrite/run-passes';

/** Some handlers or routers that are to be proven, each of which can be put back alone. */
export interface Stage<Each extends Unit> {
  noun: string;
  units: Each[];
  /** Has just these moved in the files. */
  write(units: Each[]): Promise<void>;
  /** The files that a unit's change is in. */
  filesOf(unit: Each): string[];
  /** Of those last written: the one whose new code has a line, and those behind each route of a recording. */
  atLine(file: string, line: number): Each | undefined;
  behind(routes: MovedRoute[]): (route: MovedRoute | undefined) => Each[];
}

/** Why a check has failed with some units moved, and which of them are likely at fault. */
export interface Fault<Each> {
  reason: 'failed' | 'changed' | 'typeError';
  detail: string;
  suspects: Set<Each>;
}

/** Rewrites all units once, which leaves those that can't be, and then writes any of the others on demand. */
export function writing<Each extends Unit>(
  editor: Editor,
  all: Each[],
  rewrite: (units: Each[]) => Map<string, string>,
): Pick<Stage<Each>, 'units' | 'write'> & { written(): Each[] } {
  const whole = rewrite(all);
  const units = all.filter(({ left }) => !left);
  let written: Each[] | undefined;
  return {
    units,
    written: () => written ?? [],
    async write(moved) {
      if (moved.length === written?.length && moved.every((unit, at) => unit === written![at])) return;
      written = [...moved];
      await editor.write(moved.length === units.length ? whole : rewrite(moved));
    },
  };
}
