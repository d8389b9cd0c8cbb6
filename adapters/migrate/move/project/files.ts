// The project's files, as the disk and git have them: the root, the sources, and how a user writes their paths.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { foldersUp, manifestIn } from './settings';

/** The source files of a project. Those that are not `chosen` are only read, for their uses of a handler. */
export interface Files {
  root: string;
  files: string[];
  chosen: Set<string>;
}

const SOURCE = /(?<!\.d)\.[cm]?[jt]sx?$/;

const TEST =
  /(?:^|[\\/])(?:__(?:tests|mocks|fixtures)__|tests?|specs?|e2e|cypress)(?:[\\/]|$)|[._-](?:test|spec|cy)\.[^\\/]+$|(?:^|[\\/])tests?\.\w+$/;

/** Whether a file or folder of a project is named as tests are. */
export const isNamedAsTest = (path: string, root: string): boolean => TEST.test(relative(root, path));

const isWithin = (path: string, folder: string): boolean => path === folder || path.startsWith(join(folder, sep));

/** The project around some paths, without node_modules and what git ignores. */
export function findFiles(given: string[]): Files {
  const root = rootOf(given);
  const paths = given.map((path) => realpathSync(path));
  const files = listFiles(root)
    .filter((name) => SOURCE.test(name) && !name.split(/[\\/]/).includes('node_modules'))
    .map((name) => join(root, name))
    // A link may lead out of the project, and to replace it would cut it.
    .filter((file) => lstatSync(file, { throwIfNoEntry: false })?.isFile())
    .sort();
  // A test's routes are moved only if the path that was given is itself a test or a folder of tests.
  const chosen = new Set(
    files.filter((file) =>
      paths.some((path) => isWithin(file, path) && (isNamedAsTest(path, root) || !isNamedAsTest(file, root))),
    ),
  );
  if (chosen.size === 0)
    throw new Error(
      `${given.join(', ')} has no JavaScript or TypeScript outside tests, node_modules and what git ignores`,
    );
  return { root, files: [...new Set(files)], chosen };
}

/** The package or workspace around the paths or the working directory. Sibling packages may call a handler. */
export function rootOf(given: string[]): string {
  const missing = given.find((path) => !existsSync(path));
  if (missing !== undefined) throw new Error(`There is no ${missing}`);
  const paths = given.map((path) => realpathSync(path));
  const here = realpathSync('.');
  let common = paths.every((path) => isWithin(path, here))
    ? here
    : lstatSync(paths[0]).isFile()
      ? dirname(paths[0])
      : paths[0];
  while (!paths.every((path) => isWithin(path, common))) common = dirname(common);
  const has = (folder: string, ...names: string[]): boolean => names.some((name) => existsSync(join(folder, name)));
  const all = foldersUp(common);
  const folders = all.slice(0, all.findIndex((folder) => has(folder, '.git')) + 1 || undefined);
  const workspace = folders.find((folder) => manifestIn(folder)?.workspaces || has(folder, 'pnpm-workspace.yaml'));
  return workspace ?? folders.find((folder) => has(folder, 'package.json', '.git')) ?? common;
}

function listFiles(root: string): string[] {
  const list = ['ls-files', '-z', '--exclude-standard', '--exclude=node_modules'];
  const known = git(root, ...list, '--cached', '--others');
  const ignored = new Set(known && git(root, ...list, '--cached', '--ignored'));
  if (known) return known.filter((name) => !ignored.has(name));
  // With no repository, an empty one still reads the .gitignore files.
  const scratch = mkdtempSync(join(tmpdir(), 'arbor-move-'));
  try {
    return (
      (git(scratch, 'init', '--bare') && git(root, '--git-dir', scratch, '--work-tree', root, ...list, '--others')) ??
      walk(root, '')
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function walk(root: string, folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const name = join(folder, entry.name);
    return !entry.isDirectory() ? name : /^(?:node_modules|\.git)$/.test(entry.name) ? [] : walk(root, name);
  });
}

/** A line of a file as the user would write it. */
export const where = ({ file, line }: { file: string; line: number }): string => `${shownPath(file)}:${line}`;

/** A file as the user would write it. */
export function shownPath(file: string): string {
  return relative(realpathSync('.'), file).replaceAll(sep, '/');
}

/** Runs git, and splits its output at NUL bytes. Returns `undefined` if it fails. */
function git(cwd: string, ...args: string[]): string[] | undefined {
  const { status, stdout } = spawnSync('git', ['--literal-pathspecs', ...args], {
    cwd,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return status === 0 ? stdout.split('\0').filter(Boolean) : undefined;
}

/** Throws if any of the files has uncommitted changes, which git could not restore. */
export function checkCommitted(root: string, files: string[]): void {
  const [top] = git(root, 'rev-parse', '--show-toplevel') ?? [];
  const changes = git(root, 'status', '--porcelain', '-z', '--untracked-files=all', '--no-renames');
  if (!top || !changes)
    throw new Error('This is no git repository, so the edits could not be undone. Commit first, or pass --force');
  const changed = new Set(changes.map((line) => resolve(top.trimEnd(), line.slice(3))));
  const dirty = files.filter((file) => changed.has(file)).map(shownPath);
  if (dirty.length === 0) return;
  throw new Error(
    `git shows uncommitted changes in ${dirty.slice(0, 5).join(', ')}${dirty.length > 5 ? ' and more' : ''}. Commit them, or pass --force`,
  );
}
