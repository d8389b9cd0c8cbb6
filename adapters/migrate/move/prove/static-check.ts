// Runs a tool of the project's before and after the edits, and puts back what brings a new problem.
import { counted, note } from '../../terminal/outcome';
import { newAmong, type Problem } from '../project/problems';
import { shownPath } from '../project/shown-path';
import { findFaulty } from './search';
import { blame, type PutBack, type Stage, type Unit } from './stage';

/** The compiler or the linters. */
export interface StaticCheck {
  reason: 'typeError' | 'lintError';
  /** As in "Checking types". */
  noun: string;
  /** The problems of the files as they are written now. */
  run(): Promise<Problem[]>;
}

const CANNOT_IMPORT = /^TS2307$|unresolved|extraneous|missing|undeclared/i;

/** A problem as one line. */
const describeProblem = ({ file, line, code, text }: Problem): string => `${shownPath(file)}:${line} ${code}: ${text}`;

/** Gives the units that bring a new problem. */
export async function passCheck<Each extends Unit>(
  stage: Stage<Each>,
  { reason, noun, run }: StaticCheck,
): Promise<PutBack<Each>> {
  const putBack: PutBack<Each> = new Map();
  const check = async (moved: Each[]): Promise<Problem[]> => {
    await stage.write(moved);
    note(`Checking ${noun} with ${moved.length > 0 ? counted(moved.length, stage.noun) : `no ${stage.noun}`} moved…`);
    return run();
  };
  const known = await check([]);

  // A problem in a unit's own code needs no search.
  for (let units = stage.units; units.length > 0; units = units.filter((unit) => !putBack.has(unit))) {
    const problems = newAmong(await check(units), known);
    if (problems.length === 0) break;
    // That would put every unit back, one by one.
    const ours = problems.find(({ code, text }) => CANNOT_IMPORT.test(code) && /['"]arbor-express/.test(text));
    if (ours)
      throw new Error(
        `The project's ${reason === 'typeError' ? 'tsc' : 'linter'} can't find this package. Every file is as it was. --skip-${noun} goes on without it.\n${describeProblem(ours)}`,
      );
    for (const problem of problems) {
      const unit = stage.atLine(problem.file, problem.line);
      if (unit && !putBack.has(unit)) putBack.set(unit, blame(unit, { reason, detail: describeProblem(problem) }));
    }
    if (units.some((unit) => putBack.has(unit))) continue;
    const found = await findFaulty(units, async (kept, group) => {
      const own = group === units ? problems : newAmong(await check([...kept, ...group]), known);
      const suspects = new Set(group.filter((unit) => own.some(({ file }) => stage.filesOf(unit).includes(file))));
      return own[0] && { reason, detail: describeProblem(own[0]), suspects };
    });
    return new Map([...putBack, ...found]);
  }
  return putBack;
}
