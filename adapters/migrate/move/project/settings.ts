// Finds and reads the tsconfig.json and package.json that apply to a file.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type { TsConfigResult } from 'get-tsconfig';
import { createFilesMatcher, createPathsMatcher, parseTsconfig } from '../../bundled/resolving';
import { memoized } from '../../lists/memoized';

/** A tsconfig or jsconfig, with all that it extends. */
export interface TsConfig extends TsConfigResult {
  includes(file: string): boolean;
  /** The files that its `paths` and `baseUrl` offer for a specifier. */
  candidates(name: string): string[];
}

/** What is read of a package.json. */
export interface Manifest {
  version?: string;
  type?: string;
  workspaces?: unknown;
  scripts?: Record<string, string>;
  eslintConfig?: object;
  dependencies?: object;
  devDependencies?: object;
}

/** A folder and those above it. */
export function foldersUp(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUp(dirname(folder))];
}

/** The package.json in a folder, if it has one that can be read. */
export function manifestIn(folder: string): Manifest | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').replace(/^\ufeff/, ''));
  } catch {
    return undefined;
  }
}

/** The packages that a package.json lists. */
export const packagesIn = (manifest?: Manifest): object => ({
  ...manifest?.dependencies,
  ...manifest?.devDependencies,
});

/** The folder of a package, as code in another folder would find it. */
export function installedAt(name: string, from: string): string | undefined {
  const listed = foldersUp(from).some((folder) => process.versions.pnp && name in packagesIn(manifestIn(folder)));
  if (listed) return dirname(createRequire(join(from, 'index.js')).resolve(`${name}/package.json`));
  return foldersUp(from)
    .map((folder) => join(folder, 'node_modules', name))
    .find(existsSync);
}

/** Reads the config files of a project, and caches them. */
export class Settings {
  private readonly manifestIn = memoized(manifestIn, new Map());

  /** The configs that include a file, the nearest first. */
  tsconfigsOf(file: string): TsConfig[] {
    return this.configsAbove(dirname(file)).filter((config) => config.includes(file));
  }

  /** Each package.json above a file, the nearest first. */
  manifestsOf(file: string): Manifest[] {
    return foldersUp(dirname(file)).flatMap((folder) => this.manifestIn(folder) ?? []);
  }

  /** The packages that those list. */
  packagesOf(file: string): string[] {
    return this.manifestsOf(file).flatMap((each) => Object.keys(packagesIn(each)));
  }

  /** The configs in a folder and above it, nearest first. tsconfig.json comes before tsconfig.app.json. */
  readonly configsAbove = memoized((folder: string): TsConfig[] => {
    const isTop = dirname(folder) === folder || existsSync(join(folder, '.git'));
    const own = entriesOf(folder)
      .filter((name) => /^[tj]sconfig(?:\..+)?\.json$/.test(name))
      .sort((a, b) => a.split('.').length - b.split('.').length || b[0].localeCompare(a[0]))
      .flatMap((name) => readConfig(resolve(folder, name)) ?? []);
    return [...own, ...(isTop ? [] : this.configsAbove(dirname(folder)))];
  }, new Map());
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function readConfig(path: string): TsConfig | undefined {
  try {
    const found = { path, config: parseTsconfig(path) };
    const [matchFile, matchPath] = [createFilesMatcher(found), createPathsMatcher(found)];
    return { ...found, includes: (file) => Boolean(matchFile(file)), candidates: (name) => matchPath?.(name) ?? [] };
  } catch {
    // It is broken, or extends a package that is not installed. The project's own tsc will say so.
    return undefined;
  }
}
