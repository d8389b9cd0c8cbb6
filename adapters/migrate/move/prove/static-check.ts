// Runs the project's compiler or linters on the rewritten files, and reverts each edit that adds a problem.
import { groupBy } from '../../lists/groups';
import { note, showProgress } from '../../terminal/outcome';
import { shownPath } from '../project/files';
import type { Problem } from '../project/tools';
import { findFaulty, type Fault, type Unit } from './search';
import type { HandlerStage, RouterStage, Stage } from './stage';

const CANNOT_IMPORT = /^TS2307$|unresolved|extraneous|missing|undeclared/i;

/** The compiler or the linters. */
export class StaticCheck {
  private known: Problem[] | undefined;

  /** `run` returns the problems in the files on disk, or `undefined` if the project has no such working tool. */
  constructor(
    private readonly reason: 'typeError' | 'lintError',
    private readonly noun: 'types' | 'lint',
    private readonly run: () => Promise<Problem[] | undefined>,
  ) {}

  /** Call this before any file is edited. */
  async learn(): Promise<void> {
    showProgress(`Checking ${this.noun} with nothing moved`);
    this.known = await this.run();
    showProgress('');
  }

  /** Puts back some of what is at fault for the new problems of the final text. Says whether there was any. */
  async putsBack(handlers: HandlerStage, routers: RouterStage): Promise<boolean> {
    const keyOf = ({ file, line, code }: Problem): string => [file, code, handlers.atLine(file, line)?.start].join();
    const final = await this.problemsWith(routers, routers.units);
    const wanted = new Set(final.map(keyOf));
    // A handler is at fault only for what it also brings by itself. What only the step between has is of no concern.
    const finder =
      <Each extends Unit>(stage: Stage<Each>) =>
      async (units: Each[]): Promise<Problem[]> =>
        (await this.problemsWith(stage, units)).filter((each) => wanted.has(keyOf(each)));
    if (final.length === 0) return false;
    const own = routers.units.length > 0 ? await finder(handlers)(handlers.units) : final;
    if (own.length === 0) return this.search(routers, final, finder(routers));

    // A problem in a handler's own code needs no search.
    const blamed = own.map((problem) => ({ problem, unit: handlers.atLine(problem.file, problem.line) }));
    for (const { problem, unit } of blamed.toReversed())
      if (unit) handlers.putBack.set(unit, { ...this.faultOf(problem), at: unit });
    return blamed.some(({ unit }) => unit) || this.search(handlers, own, finder(handlers));
  }

  private async search<Each extends Unit>(
    stage: Stage<Each>,
    all: Problem[],
    find: (units: Each[]) => Promise<Problem[]>,
  ): Promise<boolean> {
    const { units } = stage;
    const edited = new Set(units.flatMap((unit) => stage.filesOf(unit)));
    const found = await findFaulty(units, async (kept, group) => {
      const own = group === units ? all : await find([...kept, ...group]);
      const suspects = new Set(group.filter((unit) => own.some(({ file }) => stage.filesOf(unit).includes(file))));
      return own[0] && { ...this.faultOf(own[0]), at: edited.has(own[0].file) ? undefined : own[0], suspects };
    });
    found.forEach((reason, unit) => stage.putBack.set(unit, reason));
    return found.size > 0;
  }

  private faultOf({ code, text }: Problem): Pick<Fault<Unit>, 'reason' | 'detail'> {
    return { reason: this.reason, detail: `${code}: ${text}` };
  }

  private async problemsWith<Each extends Unit>(stage: Stage<Each>, units: Each[]): Promise<Problem[]> {
    if (!this.known) return [];
    await stage.write(units);
    note(`Checking ${this.noun}…`);
    const problems = newProblems((await this.run()) ?? [], this.known);
    // That would put every unit back, one by one.
    const ours = problems.find(({ code, text }) => CANNOT_IMPORT.test(code) && /['"]arbor-express/.test(text));
    if (!ours) return problems;
    throw new Error(
      `The project's ${this.noun === 'types' ? 'tsc' : 'linter'} can't find this package. Every file is as it was. ` +
        `--skip-${this.noun} goes on without it.\n${shownPath(ours.file)} ${this.faultOf(ours).detail}`,
    );
  }
}

/** Returns the problems not in `known`. Lines and messages can shift, so they are counted by file and code. */
function newProblems(problems: Problem[], known: Problem[]): Problem[] {
  const keyOf = ({ file, code }: Problem): string => `${code} ${file}`;
  const old = groupBy(known, keyOf);
  const takes = (problem: Problem, isExact: boolean): boolean => {
    const alike = old.get(keyOf(problem)) ?? [];
    const at = alike.findIndex(({ text }) => !isExact || text === problem.text);
    return at !== -1 && alike.splice(at, 1).length > 0;
  };
  return problems.filter((each) => !takes(each, true)).filter((each) => !takes(each, false));
}
