// Spawns the user's command with preload.ts in NODE_OPTIONS, and forwards signals to it.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter, isAbsolute, join } from 'node:path';
import { spawn } from '../bundled/spawn';
import { ROOT_VARIABLE, SPOOL_VARIABLE } from '../recording/spool';

/** How a command ended. `interruption` is the signal that this process received meanwhile. */
export interface CommandExit {
  status: number;
  interruption?: NodeJS.Signals;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const isWindows = process.platform === 'win32';

/** Options for when another command, such as `move`, runs the recorder. */
export interface RecordOptions {
  /** The file that its output goes to, in place of our own. */
  output?: number;
  /** Gets the folder that it records in. */
  onStart?(folder: string): void;
  /** Kills it. */
  signal?: AbortSignal;
}

/** Runs a command with the recorder in each of its Node processes. */
export function runCommand(
  [program, ...args]: string[],
  folder: string,
  { output, onStart, signal: stop }: RecordOptions,
): Promise<CommandExit> {
  const preload = `--require ${JSON.stringify(require.resolve('./preload'))}`;
  const env = {
    ...process.env,
    [SPOOL_VARIABLE]: folder,
    [ROOT_VARIABLE]: process.cwd(),
    NODE_OPTIONS: `${preload} ${process.env.NODE_OPTIONS ?? ''}`.trim(),
    ...(!isWindows && { PATH: `${writeNodeShim(folder, preload)}${delimiter}${process.env.PATH ?? ''}` }),
  };
  // At a terminal the command stays in our group, where it can read keys and gets Ctrl-C itself.
  const ownsGroup = (output !== undefined || !process.stdin.isTTY) && !isWindows;
  const stdio = output === undefined ? 'inherit' : (['ignore', output, output] as ['ignore', number, number]);
  const child = spawn(program, args, { env, stdio, detached: ownsGroup });
  stop?.addEventListener('abort', () => (ownsGroup ? process.kill(-child.pid!, 'SIGKILL') : child.kill('SIGKILL')));
  onStart?.(folder);

  let interruption: NodeJS.Signals | undefined;
  const passOn = (signal: NodeJS.Signals): void => {
    // A command that ignores the first is not asked again.
    const sent = interruption && ownsGroup ? 'SIGKILL' : signal;
    interruption = signal;
    if (child.exitCode !== null || child.signalCode !== null) return;
    if (ownsGroup) process.kill(-child.pid!, sent);
    else if (signal !== 'SIGINT') child.kill(signal);
  };
  const usual = SIGNALS.map((signal) => [signal, process.listeners(signal)] as const);
  for (const signal of SIGNALS) process.on(signal, passOn);
  for (const [signal, listeners] of usual) for (const listener of listeners) process.off(signal, listener);

  return new Promise<CommandExit>((resolve, reject) => {
    child.on('error', (error) => reject(new Error(`Can't run ${program}: ${error.message}`)));
    child.on('exit', (status, signal) => resolve({ status: status ?? 128 + constants.signals[signal!], interruption }));
  }).finally(() => {
    for (const [signal, listeners] of usual) {
      // npm passes on a Ctrl-C that we have had already, which must not cost the recording.
      if (interruption) continue;
      for (const listener of listeners) process.on(signal, listener);
      process.off(signal, passOn);
    }
  });
}

/** Writes a `node` shim that restores the recorder if a script overwrites NODE_OPTIONS. Returns its folder. */
function writeNodeShim(folder: string, preload: string): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
  const onPath = (process.env.PATH ?? '').split(delimiter).map((each) => join(each, 'node'));
  const script = `#!/bin/sh
case "$NODE_OPTIONS" in *${quoted(preload)}*) ;; *) export NODE_OPTIONS=${quoted(preload)}" $NODE_OPTIONS" ;; esac
exec ${quoted(onPath.find((path) => isAbsolute(path) && existsSync(path)) ?? process.execPath)} "$@"
`;
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  writeFileSync(join(bin, 'node'), script, { mode: 0o700 });
  return bin;
}
