// Runs the app's own suite before and after the edits, and puts back the handlers that change its outcome.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { counted, note } from '../../terminal/outcome';
import { compareRecordings, ignoredBy } from '../../compare';
import { readRecording, type Recording } from '../../recording/read-recording';
import { NOTHING_RECORDED, record } from '../../record';
import { attribute } from './attribute';
import type { Handler } from '../analyse/handlers';

/** Moves just these handlers in the files, and gives the new texts. */
export type Show = (handlers: Handler[]) => Map<string, string>;

/** What a run with some handlers moved has shown. */
interface Trial {
  fault: 'failed' | 'changed' | undefined;
  suspects: Set<Handler | undefined>;
  proven: Set<Handler | undefined>;
}

// If this many fail alone and none passes, the fault is not theirs.
const MOST_IN_VAIN = 8;

/** Gives each handler that must be put back its reason, leaves the others moved, and says which of those are proven. */
export async function prove(handlers: Handler[], command: string[], show: Show): Promise<Set<Handler | undefined>> {
  const suite = new Suite(command);
  const before = await suite.runOld('Running the suite as it is');
  if (before.entries.length === 0) note(`${NOTHING_RECORDED} So it can only be seen whether the suite passes.`);
  const baselines = [await suite.runOld('Running it again, to learn what varies by itself')];

  async function attempt(moved: Handler[]): Promise<Trial> {
    const texts = show(moved);
    const after = await suite.run(`Running it with ${counted(moved.length, 'handler')} moved`);
    const bySite = attribute(after.routes, moved, texts);
    let trial = judge(before, after, baselines, bySite);
    // Two old runs can agree by chance.
    while (trial.fault === 'changed' && baselines.length < 3) {
      show([]);
      baselines.push(await suite.runOld('An answer differs. Running the old code once more, to rule out chance'));
      trial = judge(before, after, baselines, bySite);
    }
    return trial;
  }

  let kept: Handler[] = [];
  let proven: Trial['proven'] = new Set();
  let inVain = 0;
  async function settle(group: Handler[]): Promise<void> {
    const givesUp = kept.length === 0 && inVain >= MOST_IN_VAIN;
    const trial = givesUp ? undefined : await attempt([...kept, ...group]);
    if (trial && !trial.fault) return void ([kept, proven] = [[...kept, ...group], trial.proven]);
    if (!trial || group.length === 1) {
      for (const handler of group) handler.left = { reason: trial?.fault ?? 'failed', at: handler };
      inVain++;
      return;
    }
    const [clear, suspect] = [false, true].map((is) => group.filter((handler) => trial.suspects.has(handler) === is));
    const half = Math.ceil(group.length / 2);
    for (const part of clear.length > 0 && suspect.length > 0
      ? [clear, suspect]
      : [group.slice(0, half), group.slice(half)])
      await settle(part);
  }
  await settle(handlers);
  if (kept.length === 0 && inVain > 0) `The suite's last output was:\n${suite.lastLines()}`.split('\n').forEach(note);
  show(kept);
  return proven;
}

function judge(before: Recording, after: Recording, baselines: Recording[], bySite: Map<string, Handler>): Trial {
  const [suspects, doubtful] = [new Set<Handler | undefined>(), new Set<Handler | undefined>()];
  for (const { result, entry } of compareRecordings(before, after, baselines, ignoredBy({}))) {
    if (result.same) continue;
    // What the old code itself answers differently can neither blame a handler nor prove it.
    const isUnsteady = result.differences.some(({ path }) => path.endsWith('of the baseline'));
    (isUnsteady || result.unproven ? doubtful : suspects).add(bySite.get(entry.route?.site ?? ''));
  }
  const reached = after.routes.filter(({ isReached }) => isReached).map(({ site }) => bySite.get(site));
  const fault = after.status !== 0 ? 'failed' : suspects.size > 0 ? 'changed' : undefined;
  return { fault, suspects, proven: new Set(reached.filter((handler) => !doubtful.has(handler))) };
}

/** The user's command. Its recordings hold credentials, and last only as long as this process. */
class Suite {
  private readonly folder = mkdtempSync(join(tmpdir(), 'arbor-move-'));
  private readonly log = join(this.folder, 'output');
  private runs = 0;

  constructor(private readonly command: string[]) {
    process.on('exit', () => rmSync(this.folder, { recursive: true, force: true }));
  }

  async run(progress: string): Promise<Recording> {
    note(`${progress} (run ${++this.runs})…`);
    const [file, output] = [join(this.folder, `${this.runs}.har`), openSync(this.log, 'w')];
    const { status, interruption, requests } = await record(this.command, file, output).finally(() =>
      closeSync(output),
    );
    if (interruption) {
      note('Interrupted. Every file is as it was.');
      process.exit(128 + constants.signals[interruption]);
    }
    const recording = requests.length > 0 ? readRecording(file) : { entries: [], routes: [], status };
    rmSync(file, { force: true });
    return recording;
  }

  /** A run of the code as it was, which must pass. */
  async runOld(progress: string): Promise<Recording> {
    const recording = await this.run(progress);
    if (recording.status === 0) return recording;
    throw new Error(
      `The suite fails with no handler moved, with status ${recording.status}. Every file is as it was. Its last output:\n${this.lastLines()}`,
    );
  }

  lastLines(): string {
    return readFileSync(this.log, 'utf8').trimEnd().split('\n').slice(-20).join('\n');
  }
}
