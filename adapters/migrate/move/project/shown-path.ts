import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';

/** A file as the user would write it. */
export function shownPath(file: string): string {
  return relative(realpathSync('.'), file).replaceAll(sep, '/');
}
