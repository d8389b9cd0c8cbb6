import { spawn } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { MAX_BODY_MIB, SPOOL_VARIABLE } from './spool';
import { readSpools, writeHar } from './write-har';
import { MAX_FILE_MIB } from '../compare/requests/read-requests';
import { counted, note, type Outcome } from '../cli/outcome';

/** `record --out <file> -- <command>`. */
export async function recordCommand(args: string[]): Promise<Outcome> {
  const split = args.indexOf('--');
  const command = split === -1 ? [] : args.slice(split + 1);
  const { out } =
    command.length > 0
      ? parseArgs({ args: args.slice(0, split), options: { out: { type: 'string' } } }).values
      : { out: undefined };
  if (!out) throw new Error('record takes --out <file>, then -- and a command');

  // Opened first, so that a bad path costs no test run. It is a new file, so that no wider mode of an old one stays.
  const draft = `${out}.${process.pid}.tmp`;
  const descriptor = openDraft(out, draft);
  const folder = mkdtempSync(join(tmpdir(), 'arbor-record-'));
  try {
    const status = await run(command, folder);
    const requests = await readSpools(folder);
    if (requests.length === 0)
      note('No request reached a node:http server of that command. Does it pass NODE_OPTIONS on?');
    if (requests.length === 0 && existsSync(out)) {
      note(`${out} is left as it was.`);
      return { status };
    }
    writeHar(descriptor, requests);
    renameSync(draft, out);

    note(`Recorded ${counted(requests.length, 'request')} in ${out}.`);
    note('It holds their credentials (cookies, tokens, passwords), so only its owner can read it. Keep it out of git.');
    const tooLarge = requests.filter(({ body, bodySize }) => bodySize && body === undefined).length;
    if (tooLarge > 0)
      note(`The body of ${counted(tooLarge, 'request')} is left out: the limit is ${MAX_BODY_MIB} MiB.`);
    if (statSync(out).size > MAX_FILE_MIB * 2 ** 20)
      note(`compare reads at most ${MAX_FILE_MIB} MiB. Record less at a time.`);
    return { status };
  } finally {
    closeSync(descriptor);
    for (const path of [draft, folder]) rmSync(path, { recursive: true, force: true });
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

function run([program, ...args]: string[], folder: string): Promise<number> {
  const preload = `--require ${JSON.stringify(require.resolve('./preload'))}`;
  const env = {
    ...process.env,
    [SPOOL_VARIABLE]: folder,
    NODE_OPTIONS: `${preload} ${process.env.NODE_OPTIONS ?? ''}`.trim(),
  };
  const isWindows = process.platform === 'win32';
  // At a terminal the command stays in our group, where it can read keys and gets Ctrl-C itself.
  const ownsGroup = !process.stdin.isTTY && !isWindows;
  const child = spawn(program, args, { env, stdio: 'inherit', detached: ownsGroup, shell: isWindows });

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.removeAllListeners(signal).on(signal, () => {
      if (child.exitCode !== null || child.signalCode !== null) return;
      if (ownsGroup) process.kill(-child.pid!, signal);
      else if (signal !== 'SIGINT') child.kill(signal);
    });
  }
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new Error(`Can't run ${program}: ${error.message}`)));
    child.on('exit', (status, signal) => resolve(status ?? 128 + constants.signals[signal!]));
  });
}
