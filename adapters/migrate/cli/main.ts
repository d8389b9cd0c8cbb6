#!/usr/bin/env node
import { printable } from '../../../src/internal';
import { runCommand } from './commands';

// The apps log as they like; standard output is kept for the result.
const writeOutput = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);
// The reader, such as `head`, may leave early.
process.stdout.on('error', () => undefined);

function refuse(problem: string): void {
  // It exits by itself, because an app's database connection would keep the process alive.
  process.stderr.write(`arbor-express: ${problem.split('\n').map(printable).join('\n')}\n`, () => process.exit(2));
}

// Node's own status for these would be 1 or 0, which a script would take for a verdict.
process.on('uncaughtException', (error) => refuse(`An app crashed: ${error?.stack ?? error}`));
process.once('beforeExit', () => refuse('A module never finished loading.'));

runCommand(process.argv.slice(2)).then(
  ({ output, status }) => writeOutput(`${output}\n`, () => process.exit(status)),
  (error: Error) => refuse(`${error.message}\nSee arbor-express --help.`),
);
