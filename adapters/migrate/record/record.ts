import { closeSync, mkdtempSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSpools, type Found } from '../recording/read-spool';
import { runCommand, type Ending } from './run-command';
import { writeHar } from '../recording/write-har';

/** Why a command may have had no request recorded, and the fix. */
export const NOTHING_RECORDED =
  'No request reached a node:http server of that command, so nothing was recorded. The recorder is loaded through ' +
  'NODE_OPTIONS: if a script sets that, add to it, as in NODE_OPTIONS="$NODE_OPTIONS --flag". Tests that call ' +
  'handlers with mocks, or a server that was running already, are not seen.';

/** Runs a command, and writes its requests to `out`. With none, no file is written. */
export async function record(command: string[], out: string, output?: number): Promise<Ending & { requests: Found[] }> {
  // Opened first, so that a bad path costs no test run. It is a new file, so that no wider mode of an old one stays.
  const draft = `${out}.${process.pid}.tmp`;
  const descriptor = openDraft(out, draft);
  const folder = mkdtempSync(join(tmpdir(), 'arbor-record-'));
  const cleanUp = (): void =>
    [draft, folder].forEach((path) => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  process.once('exit', cleanUp);
  try {
    const startedAt = Date.now();
    const ending = await runCommand(command, folder, output);
    const spools = await readSpools(folder);
    if (spools.requests.length > 0) {
      writeHar(descriptor, spools, { root: process.cwd(), startedAt, status: ending.status });
      renameSync(draft, out);
    }
    return { ...ending, requests: spools.requests };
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
