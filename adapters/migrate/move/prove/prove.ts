// Runs the app's test suite before and after the edits, and reverts each edit that changes a result or a response.
import { compareRecordings, describeDifference, type Ignored } from '../../compare';
import { whyNothingRecorded } from '../../record';
import type { MovedRoute } from '../../recording/spool';
import { counted, note } from '../../terminal/outcome';
import { findFaulty, type Fault, type Unit } from './search';
import type { Stage } from './stage';
import { failureIn, lastLines, Suite, type SuiteRun } from './suite';

/** The differences of a run from the old ones, each under a key that is the same in every run. */
interface Judged {
  changes: Map<string, { route: MovedRoute | undefined; describe(): string }>;
  /** The routes of requests that the old code itself answers differently, which prove nothing. */
  doubtful: (MovedRoute | undefined)[];
}

// How often a difference must come with a unit and go without it, before that is blamed.
const REPEATS = 2;
const MOST_BASELINES = 3;

/** Runs the test suite, and compares each stage with the runs of the original code. */
export class Proof {
  private readonly suite: Suite;
  private before: SuiteRun | undefined;
  private pairsUp = true;
  private readonly baselines: SuiteRun[] = [];

  constructor(
    command: string[],
    private readonly ignored: Ignored,
  ) {
    this.suite = new Suite(command);
  }

  /** Whether the suite has sent requests that can be held against those of another run. */
  get hasRecorded(): boolean {
    return Boolean(this.before?.entries.length) && this.pairsUp;
  }

  /** Puts back the units that change an outcome, and says whether there were any. Notes what the suite has reached. */
  async putsBack<Each extends Unit>(stage: Stage<Each>): Promise<boolean> {
    const { units } = stage;
    if (units.length === 0) return false;
    const before = this.before ?? (await this.recordOld(stage));
    let vainRuns = 0;
    const faulty = await findFaulty(units, async (kept, group) => {
      const { run, fault } = await this.attempt(stage, kept, group, group === units);
      const mountsIn = ({ routes, guards }: SuiteRun): number => routes.length + guards.length;
      if (!fault) this.noteReached(stage, run);
      else if (fault.reason === 'failed' && kept.length === 0 && mountsIn(run) <= mountsIn(before)) {
        // It failed before it had loaded any of the new code.
        const namesUs = /arbor-express(?![^\n]*preload)/.test(run.output);
        if (namesUs || (group.length === 1 && units.length > 1 && ++vainRuns === 2))
          throw new Error(
            `The suite can't load the moved code, whichever ${stage.noun} that is. Every file is as it was. Its own error:\n${failureIn(run)}\n\nIts last output:\n${lastLines(run)}`,
          );
      }
      return fault;
    });
    faulty.forEach((reason, unit) => stage.putBack.set(unit, reason));
    return faulty.size > 0;
  }

  private noteReached<Each extends Unit>(stage: Stage<Each>, run: SuiteRun): void {
    const [behind, guardAt] = [stage.behind(run.routes, 'toHandler'), stage.behind(run.guards, 'toMiddleware')];
    const doubtful = this.judge(run)
      .doubtful.flatMap(behind)
      .map(({ reached }) => reached);
    const routes = run.routes.filter(({ isReached }) => isReached && this.pairsUp).flatMap(behind);
    const sure = routes.filter(({ reached }) => !doubtful.includes(reached));
    const guardsThat = (key: 'hasRun' | 'hasRefused'): Each[] =>
      run.guards.flatMap((each) => (each[key] && guardAt(each)[0]?.unit) || []);
    stage.proven = new Set([...sure.flatMap(({ unit, reached }) => [unit, reached]), ...guardsThat('hasRun')]);
    stage.refusing = new Set(guardsThat('hasRefused'));
  }

  private async recordOld<Each extends Unit>(stage: Stage<Each>): Promise<SuiteRun> {
    await stage.write([]);
    const before = (this.before = await this.suite.runPassing('Running the suite as it is'));
    if (this.hasRecorded)
      this.learnFrom(await this.suite.runPassing('Running it again, to learn what varies by itself'));
    else note(`${whyNothingRecorded(before.output)} So it can only be seen whether the suite passes.`);
    const all = this.baselines.flatMap((again) => [...compareRecordings(before, again, [again], this.ignored)]);
    const single = all.filter(({ result }) => result.differences.some(({ kind }) => kind === 'request'));
    this.pairsUp = single.length * 2 <= all.length;
    if (!this.pairsUp)
      note(
        `Two runs of the unchanged code don't pair up: ${single.length} of their ${all.length} requests are in only one, as in "${single[0].result.test}". ` +
          'Tests that are named anew in each run, or random urls, do that. So it can only be seen whether the suite passes.',
      );
    return before;
  }

  // A task runner may replay a run from its cache, which then has no requests.
  private learnFrom(run: SuiteRun): void {
    if (run.entries.length > 0) this.baselines.push(run);
  }

  private async attempt<Each extends Unit>(
    stage: Stage<Each>,
    kept: Each[],
    group: Each[],
    isAll: boolean,
  ): Promise<{ run: SuiteRun; fault?: Fault<Each> }> {
    const moved = [...kept, ...group];
    const runMoved = async (progress: string, mayRepeat: boolean): Promise<SuiteRun> => {
      await stage.write(moved);
      const run = await this.suite.run(progress);
      return run.status !== 0 && mayRepeat && !run.hangs
        ? this.suite.run('It failed. Running it again, to rule out chance')
        : run;
    };
    const runWithout = async (units: Each[], progress: string): Promise<SuiteRun> => {
      await stage.write(units);
      return this.suite.runPassing(progress, `with the ${stage.noun} in doubt put back`);
    };
    const isAlone = group.length === 1;
    let run = await runMoved(`Running it with ${counted(moved.length, stage.noun)} moved`, isAlone || isAll);
    if (run.status !== 0) {
      const fault = {
        reason: 'failed' as const,
        detail: failureIn(run),
        suspects: this.suspects(stage, run, this.judge(run, true)),
      };
      if (isAlone && kept.length > 0) await runWithout(kept, 'Running it without that one');
      return { run, fault };
    }
    if (this.hasRecorded && run.entries.length === 0)
      throw new Error(`${whyNothingRecorded(run.output)} Every file is as it was`);

    // Two old runs can agree by chance, and so a difference must also repeat.
    let judged = this.judge(run);
    const keepOnly = (test: (key: string) => boolean): void =>
      judged.changes.forEach((_, key) => test(key) || judged.changes.delete(key));
    for (let round = 0; round < (isAlone ? REPEATS : 1) && judged.changes.size > 0; round++) {
      if (isAlone || this.baselines.length < MOST_BASELINES) {
        this.learnFrom(await runWithout(kept, 'An answer differs. Running it without that change, to rule out chance'));
        const { changes } = this.judge(run);
        keepOnly((key) => changes.has(key));
      }
      const again =
        judged.changes.size > 0 && (await runMoved('Running it again, to see if the difference repeats', true));
      if (!again || again.status !== 0) continue;
      const first = judged.changes;
      [run, judged] = [again, this.judge(again)];
      keepOnly((key) => first.has(key));
    }
    await stage.write(moved);
    const [change] = judged.changes.values();
    return {
      run,
      fault: change && { reason: 'changed', detail: change.describe(), suspects: this.suspects(stage, run, judged) },
    };
  }

  private suspects<Each extends Unit>(stage: Stage<Each>, run: SuiteRun, { changes }: Judged): Set<Each> {
    const changedRoutes = [...changes.values()].map(({ route }) => route);
    return new Set(changedRoutes.flatMap(stage.behind(run.routes, 'toHandler')).map(({ unit }) => unit));
  }

  private judge(run: SuiteRun, hasFailed = false): Judged {
    const judged: Judged = { changes: new Map(), doubtful: [] };
    if (!this.hasRecorded) return judged;
    const compared = compareRecordings(this.before!, run, this.baselines, this.ignored);
    for (const { result, entry, index, hasOldStatus } of compared) {
      const own = result.differences.filter(
        ({ path, kind }) =>
          !path.endsWith('of the baseline') &&
          !(hasOldStatus && /^(?:status|response)$/.test(kind)) &&
          !(hasFailed && kind === 'request'),
      );
      if (own.length < result.differences.length || result.unproven) judged.doubtful.push(entry.route);
      for (const difference of own) {
        const key = `${index ?? result.test} ${difference.path.replace(/\[\d+\]/g, '')}`;
        judged.changes.set(key, {
          route: entry.route,
          describe: () => describeDifference({ ...result, differences: [difference] }),
        });
      }
    }
    return judged;
  }
}
