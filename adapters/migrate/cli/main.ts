#!/usr/bin/env node
// The `arbor-express` executable: picks the command, prints its output and sets the exit status.
import { constants } from 'node:os';
import { printable } from '../../../src/internal';
import { HELP } from './help';
import { splitAtDashes, type CommandResult } from '../terminal/outcome';

// Only the command that runs is loaded.
const COMMANDS = new Map<string, () => (args: string[]) => Promise<CommandResult>>([
  ['move', () => require('../move').moveCommand],
  ['status', () => require('../status').statusCommand],
  ['record', () => require('../record').recordCommand],
  ['compare', () => require('../compare').compareCommand],
  ['routes', () => require('../status').routesCommand],
]);

/** Runs a command line. A throw is a misuse. */
async function run(words: string[]): Promise<CommandResult> {
  const [name, ...args] = words;
  const [own] = splitAtDashes(words);
  if (name === 'help' || own.some((word) => word === '--help' || word === '-h')) return { output: HELP, status: 0 };
  if (name === '--version') return { output: require('arbor-express/package.json').version, status: 0 };
  const command = COMMANDS.get(name);
  if (command) return command()(args);
  throw new Error(
    `${name ? `Unknown command "${name}"` : 'No command was given'}. Use ${[...COMMANDS.keys()].join(', ')}`,
  );
}

function refuse(problem: string): void {
  process.stderr.write(`arbor-express: ${problem.split('\n').map(printable).join('\n')}\n`, () => process.exit(2));
}

// The reader, such as `head`, may leave early.
process.stdout.on('error', () => undefined);
// Node's own status for this would be 1, which a script would take for a verdict.
process.on('uncaughtException', (error) => refuse(`${error?.stack ?? error}`));
// Ending by `exit` is what stops the apps' processes.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

run(process.argv.slice(2)).then(
  ({ output, status }) => process.stdout.write(output === undefined ? '' : `${output}\n`, () => process.exit(status)),
  (error: Error) => refuse(`${error.message}\nSee arbor-express --help.`),
);
