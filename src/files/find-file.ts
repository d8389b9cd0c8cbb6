// Finds the file for a configured location or a request's path, and refuses any path that could lead out of the folder.
import { existsSync, promises } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Ex, type ServerEx } from '../errors/ex';
import { badArgument, shown } from '../errors/setup-error';

/** A path from the working directory, with or without a leading slash, or a `file:` URL for anywhere else. */
export type Location = string | URL;

/** Resolves a location to an absolute path. An absolute path inside the working directory is accepted too. */
export function resolveLocation(location: Location): string {
  if (typeof location !== 'string') return fileURLToPath(location);
  const joined = join(process.cwd(), location);
  return location.startsWith(process.cwd() + sep) && !existsSync(joined) ? location : joined;
}

/** `resolveLocation` for set-up, which also reports an absolute path that would be misread as a relative one. */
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

const isMissing = ({ code = '' }: NodeJS.ErrnoException): boolean =>
  ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'].includes(code);

/** Converts a file system error to a 404 or 500 whose message reveals no path. */
export function fileError(error: NodeJS.ErrnoException): ServerEx {
  return (isMissing(error) ? Ex.NotFound : Ex.InternalServerError)(undefined, { error });
}

/** Whether a name is a dotfile, `.` or `..`, or could be read as more than one name. */
export function isForbiddenName(name: string): boolean {
  return name.startsWith('.') || name.includes('\\') || name.includes('\0');
}

/** What is at a path, following symlinks. A pipe or device counts as nothing, because reading one could hang. */
export async function kindOf(path: string): Promise<'file' | 'directory' | undefined> {
  const stats = await promises.stat(path).catch((error) => {
    if (!isMissing(error)) throw fileError(error);
  });
  return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'directory' : undefined;
}

/**
 * Finds the file in `root` that a decoded request path names. Any other spelling of the file's path is a 404, because
 * an earlier action may have authorized the path as it was written.
 */
export async function findFile(root: string, requested: string, index: readonly string[]): Promise<string> {
  const names = requested.slice(1).split('/');
  const endsInSlash = names.at(-1) === '';
  if (endsInSlash) names.pop();
  if (names.some((name) => name === '' || isForbiddenName(name))) throw Ex.NotFound();

  const path = join(root, ...names);
  const kind = await kindOf(path);
  if (kind === 'file' && !endsInSlash) return checkRealPath(root, path);
  if (kind === 'directory') {
    for (const name of index)
      if ((await kindOf(join(path, name))) === 'file') return checkRealPath(root, join(path, name));
  }
  throw Ex.NotFound();
}

async function checkRealPath(root: string, path: string): Promise<string> {
  const [realRoot, realFile] = await Promise.all([promises.realpath(root), promises.realpath(path)]).catch((error) =>
    Promise.reject(fileError(error)),
  );
  const [requested, real] = [relative(root, path), relative(realRoot, realFile)];
  const escapesRoot = !realFile.startsWith(join(realRoot, sep)) || real.split(sep).some(isForbiddenName);
  // Some file systems ignore case, or the way an accent is composed.
  const isOtherSpelling = requested !== real && requested.normalize().toLowerCase() === real.normalize().toLowerCase();
  if (escapesRoot || isOtherSpelling) throw Ex.NotFound();
  return path;
}
