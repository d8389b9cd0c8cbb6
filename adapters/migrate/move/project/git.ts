import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { shownPath } from './shown-path';

/** Runs git, and splits its output at NUL bytes. Returns `undefined` if it fails. */
export function git(cwd: string, ...args: string[]): string[] | undefined {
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
