import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { badArgument, shown } from '../errors/setup-error';

/** A path from the working directory, with or without a leading slash, or a `file:` URL for anywhere else. */
export type Location = string | URL;

/** A location as an absolute path. A whole path into the working directory is understood too. */
export function resolveLocation(location: Location): string {
  if (typeof location !== 'string') return fileURLToPath(location);
  const joined = join(process.cwd(), location);
  return location.startsWith(process.cwd() + sep) && !existsSync(joined) ? location : joined;
}

/** `resolveLocation` at set-up, where a path that was meant from the disk's root can be pointed out. */
export function configuredLocation(caller: string, location: Location): string {
  if (!location || (typeof location !== 'string' && location.protocol !== 'file:')) {
    throw badArgument(caller, `"location" must be a path or a file: URL, not ${shown(location)}.`);
  }
  const path = resolveLocation(location);
  if (typeof location === 'string' && !existsSync(path) && existsSync(location)) {
    throw badArgument(
      caller,
      `${shown(location)} is read from the working directory, where it doesn't exist. ` +
        'For an absolute path pass pathToFileURL(path); otherwise drop the leading slash.',
    );
  }
  return path;
}
