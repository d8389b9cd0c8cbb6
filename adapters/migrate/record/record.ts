// Runs a command with the recorder, and merges what its processes recorded into one HAR file.
import { closeSync, mkdtempSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSpools, type Spools } from '../recording/read-spool';
import { runCommand, type CommandExit, type RecordOptions } from './run-command';
import { writeHar } from '../recording/write-har';

const CACHE =
  'A task runner may have replayed the run from its cache: pass --force to turbo, or --skip-nx-cache to nx.';
const STRICT = "turbo's strict environment hides the recorder's variables: pass --env-mode=loose and --force to it.";

/** Why a command may have had no request recorded, and the fix. Its output may tell which cause is likely. */
export function whyNothingRecorded(output = ''): string {
  const start = 'No request reached a node:http server of that command, so nothing was recorded.';
  if (/cache hit|FULL TURBO|from the cache|\[(?:local cache|existing outputs)/.test(output)) return `${start} ${CACHE}`;
  if (/\bturbo\b|cache (?:miss|bypass)/i.test(output)) return `${start} ${STRICT}`;
  return (
    `${start} The recorder is loaded through NODE_OPTIONS and variables that start with ARBOR_EXPRESS_. If a script sets the first, ` +
    'add to it, as in NODE_OPTIONS="$NODE_OPTIONS --flag". If a Worker or a child process gets its own env, start that with ...process.env. ' +
    `${STRICT} ${CACHE} Tests that call handlers with mocks, or a server that was running already, are not seen.`
  );
}

/** Runs a command, and writes its requests to `out`. With none, no file is written. */
export async function record(
  command: string[],
  out: string,
  options: RecordOptions = {},
): Promise<CommandExit & Spools> {
  // Opened first, so that a bad path costs no test run. It is a new file, so that no wider mode of an old one stays.
  const draft = `${out}.${process.pid}.tmp`;
  const descriptor = openDraft(out, draft);
  const folder = mkdtempSync(join(tmpdir(), 'arbor-record-'));
  const cleanUp = (): void =>
    [draft, folder].forEach((path) => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  process.once('exit', cleanUp);
  try {
    const startedAt = Date.now();
    const ending = await runCommand(command, folder, options);
    const spools = await readSpools(folder);
    if (spools.requests.length > 0) {
      writeHar(descriptor, spools, { root: process.cwd(), startedAt, status: ending.status });
      renameSync(draft, out);
    }
    return { ...ending, ...spools };
  } finally {
    closeSync(descriptor);
    cleanUp();
    process.off('exit', cleanUp);
  }
}

function openDraft(out: string, draft: string): number {
  try {
    if (statSync(out, { throwIfNoEntry: false })?.isFile() === false) throw new Error('it is not a plain file');
    return openSync(draft, 'wx', 0o600);
  } catch (error) {
    throw new Error(`Can't write ${out}: ${(error as Error).message}`, { cause: error });
  }
}
