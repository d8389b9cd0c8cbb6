// Runs the user's test command with the recorder. Recordings hold credentials, so they are deleted on exit.
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { record } from '../../record';
import { readRecording, type Recording } from '../../recording/read-recording';
import type { GuardRun } from '../../recording/spool';
import { note } from '../../terminal/outcome';

/** One run of the test command. */
export interface SuiteRun extends Recording {
  guards: GuardRun[];
  output: string;
  /** Whether it was stopped, as it did not end. */
  hangs: boolean;
}

const WATCHING =
  /watch usage|(?:waiting|watching) for (?:file )?changes|waiting for file|press \S+ to (?:quit|show)|\[mocha\] waiting|(?:completed|failed) running '/i;
const WATCH_MODE =
  'The suite is in watch mode, and so never ends. Every file is as it was. Give a command that runs once, such as "vitest run" or "jest --watchAll=false"';
const HANG_CAUSES =
  'A server, a database connection or a timer that stays open keeps a suite from ending, and so does watch mode. Close it, or pass a flag such as --forceExit (Jest) or --exit (Mocha).';
const QUIET_MS = { told: 15_000, stopped: 300_000, watching: 1500 };

/** Runs a command again and again, with the recorder. */
export class Suite {
  private readonly folder = mkdtempSync(join(tmpdir(), 'arbor-move-'));
  private readonly log = join(this.folder, 'output');
  private runs = 0;
  private longestMs = 0;

  constructor(private readonly command: string[]) {
    process.on('exit', () => rmSync(this.folder, { recursive: true, force: true }));
  }

  async run(progress: string): Promise<SuiteRun> {
    note(`${progress} (run ${++this.runs})…`);
    const [file, output] = [join(this.folder, `${this.runs}.har`), openSync(this.log, 'w')];
    const [stopper, startedAt] = [new AbortController(), Date.now()];
    let timer: NodeJS.Timeout | undefined;
    const onStart = (spools: string): void => void (timer = this.watch(spools, stopper));
    const { status, interruption, requests, routes, guards } = await record(this.command, file, {
      output,
      onStart,
      signal: stopper.signal,
    }).finally(() => {
      clearInterval(timer);
      closeSync(output);
    });
    if (interruption) {
      note('Interrupted. Every file is as it was.');
      process.exit(128 + constants.signals[interruption]);
    }
    if (stopper.signal.reason === 'watching') throw new Error(WATCH_MODE);
    if (status === 0) this.longestMs = Math.max(this.longestMs, Date.now() - startedAt);
    const recording = requests.length > 0 ? readRecording(file) : { entries: [], routes, status };
    rmSync(file, { force: true });
    return { ...recording, guards, output: this.output(), hangs: stopper.signal.aborted };
  }

  /** A run that must pass, as no change of ours is on trial. A test that fails once gets a second chance. */
  async runPassing(progress: string, state = 'with no handler moved'): Promise<SuiteRun> {
    let run = await this.run(progress);
    if (run.status !== 0 && !run.hangs) run = await this.run('It failed. Running it again, to rule out chance');
    if (run.status === 0) return run;
    const problem = run.hangs ? `hangs ${state}. ${HANG_CAUSES}` : `fails ${state}, with status ${run.status}.`;
    throw new Error(`The suite ${problem} Every file is as it was. Its last output:\n${lastLines(run)}`);
  }

  private output(): string {
    return stripVTControlCharacters(readFileSync(this.log, 'utf8'));
  }

  /** Stops a run that has printed nothing and sent no request for too long. */
  private watch(spools: string, stopper: AbortController): NodeJS.Timeout {
    let [size, since, isTold] = [-1, Date.now(), false];
    const limit = this.longestMs > 0 ? 10_000 + 3 * this.longestMs : QUIET_MS.stopped;
    return setInterval(() => {
      const files = [this.log, ...readdirSync(spools).map((name) => join(spools, name))];
      const now = files.reduce((sum, each) => sum + statSync(each).size, 0);
      if (now !== size) [size, since] = [now, Date.now()];
      const quiet = Date.now() - since;
      const isWatching = (): boolean =>
        this.command.some((word) => /^--watch(?:All)?$/.test(word)) || WATCHING.test(this.output().slice(-1000));
      if (quiet > QUIET_MS.watching && this.longestMs === 0 && isWatching()) stopper.abort('watching');
      else if (quiet > limit) stopper.abort();
      else if (quiet > QUIET_MS.told && !isTold && this.longestMs === 0) {
        isTold = true;
        note(
          `The suite has been silent for ${QUIET_MS.told / 1000} seconds, and may hang. It is stopped after ${limit / 60_000} minutes of that. ${HANG_CAUSES}`,
        );
      }
    }, 500);
  }
}

/** The end of a run's output. */
export function lastLines({ output }: SuiteRun): string {
  return output.trimEnd().split('\n').slice(-20).join('\n');
}

/** The lines of a run's output that name its first failure, as far as they can be told. */
export function failureIn(run: SuiteRun): string {
  if (run.hangs) return 'The suite did not end.';
  const lines = run.output
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !/^at /.test(line));
  const at = [/^(?:● (?!Console)|✖ |× |not ok |\d+\) )/, /^FAIL /, /^\w*Error\b/]
    .map((mark) => lines.findIndex((line) => mark.test(line)))
    .find((each) => each !== -1);
  return (
    (at === undefined ? lines.slice(-5) : lines.slice(at, at + 5)).join('\n').slice(0, 1000) ||
    `The suite ended with status ${run.status}.`
  );
}
