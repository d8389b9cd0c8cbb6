// What the commands share for terminal input and output: results, notes, tables and progress.
import { printable } from '../../../src/internal';

/** What to print on standard output, and the exit status. */
export interface CommandResult {
  output?: string;
  status: number;
}

/** Formats JSON for a terminal. Control characters that `JSON.stringify` keeps are escaped too. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, undefined, 2).split('\n').map(printable).join('\n');
}

/** Prints a message on standard error, apart from the command's result. */
export function note(text: string): void {
  console.error(printable(text));
}

/** Rows of cells as lines, with every column but the last padded. */
export function columns(rows: string[][]): string[] {
  const widths = (rows[0] ?? []).map((_, at) => rows.reduce((most, row) => Math.max(most, row[at].length), 0));
  return rows.map((row) =>
    printable(
      row
        .map((cell, at) => cell.padEnd(widths[at]))
        .join('  ')
        .trimEnd(),
    ),
  );
}

/** A count and its noun. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A command's own arguments, and those after `--`. */
export function splitAtDashes(words: string[]): [own: string[], rest: string[]] {
  const at = words.indexOf('--');
  return at === -1 ? [words, []] : [words.slice(0, at), words.slice(at + 1)];
}

/** Rewrites one line at a terminal. The empty text clears it. */
export function showProgress(line: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${printable(line)}\r`);
}
