// Runs the formatter command that the user gave with `--format`.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { spawn } from '../../bundled/spawn';
import { shownPath } from '../project/files';

/** Runs the command of `--format` on some files. Their names are arguments, which no shell reads. */
export function runFormatter(command: string, files: string[]): void {
  const names = files.map((file) => shownPath(file).replace(/^-/, './-'));
  const [program, ...args] =
    process.platform === 'win32' ? command.split(/\s+/) : ['sh', '-c', `${command} "$@"`, 'sh'];
  const { status, error, stdout, stderr } = spawn.sync(program, [...args, ...names], {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status !== 0)
    throw new Error(
      `The command of --format failed. Every file is as it was.\n${error?.message ?? (stdout + stderr).trim()}`,
    );
}

/** Formats temporary copies, for a dry run. They sit beside the originals, so that the same settings apply. */
export function formatCopies(texts: Map<string, string>, work: (files: string[]) => void): Map<string, string> {
  const copies = new Map([...texts.keys()].map((file) => [file, file.replace(/\.\w+$/, `.dry-${process.pid}$&`)]));
  try {
    for (const [file, copy] of copies) writeFileSync(copy, texts.get(file) ?? '', { flag: 'wx' });
    work([...copies.values()]);
    return new Map([...copies].map(([file, copy]) => [file, readFileSync(copy, 'utf8')]));
  } finally {
    for (const copy of copies.values()) rmSync(copy, { force: true });
  }
}
