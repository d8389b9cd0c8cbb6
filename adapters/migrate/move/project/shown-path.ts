import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';

/** A line of a file as the user would write it. */
export const where = ({ file, line }: { file: string; line: number }): string => `${shownPath(file)}:${line}`;

/** A file as the user would write it. */
export function shownPath(file: string): string {
  return relative(realpathSync('.'), file).replaceAll(sep, '/');
}
