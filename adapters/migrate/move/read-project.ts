import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { addTo } from '../lists/groups';
import { showProgress } from '../terminal/outcome';
import type { Project } from './files';
import { readModule, type Module } from './read-module';
import { decode } from './source';

/** A file that can't be read. */
export interface Unread {
  file: string;
  problem: string;
}

/** The files that were read, and which of them each imports. */
export interface Modules {
  modules: Map<string, Module>;
  imports: Map<string, Set<string>>;
  unread: Unread[];
  /** Whether the project has a framework whose routes look like Express's. */
  hasLookalike: boolean;
}

/** The root of a package's exports, as against a file's. */
export const PACKAGE = 'package:';

/** A path without its JavaScript or TypeScript ending. */
export const withoutEnding = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');

/** Reads the chosen files, what they import, and the files that import them: a test may call a handler. */
export function readProject({ root, files, chosen }: Project): Modules {
  const find = finder(root, files);
  const settings = ['tsconfig.json', 'package.json'].map((name) =>
    existsSync(join(root, name)) ? readFileSync(join(root, name), 'utf8') : '',
  );
  const checksIndexes = /^\s*(?:\{.*)?"noUncheckedIndexedAccess"\s*:\s*true/m.test(settings[0]);
  const hasLookalike = /"(?:fastify|restify|polka|hyper-express|@tinyhttp\/app)"\s*:/.test(settings[1]);
  const imports = new Map<string, Set<string>>();
  const importers = new Map<string, string[]>();
  for (const file of files) {
    const names = readFileSync(file, 'latin1')
      .replaceAll('\0', '')
      .matchAll(/\b(?:from|import|require)\s*\(?\s*['"]([^'"\n]+)['"]/g);
    imports.set(file, new Set([...names].flatMap(([, name]) => find(name, file) ?? [])));
    for (const each of imports.get(file)!) addTo(importers, each, file);
  }
  const wanted = new Set(chosen);
  for (const file of wanted) for (const each of importers.get(file) ?? []) wanted.add(each);
  for (const file of wanted) for (const each of imports.get(file)!) wanted.add(each);

  const modules = new Map<string, Module>();
  const unread: Unread[] = [];
  for (const file of [...wanted].sort()) {
    showProgress(`Read ${modules.size} of ${wanted.size} files`);
    const bytes = readFileSync(file);
    const toRoot = (name?: string): string =>
      name === undefined ? file : (find(name, file) ?? (name.startsWith('.') ? `${file}?${name}` : PACKAGE + name));
    try {
      modules.set(file, readModule(file, decode(bytes), toRoot, { isChosen: chosen.has(file), checksIndexes }));
    } catch (error) {
      unread.push({ file, problem: (error as Error).message.split('\n', 1)[0] });
    }
  }
  showProgress('');
  return { modules, imports, unread, hasLookalike };
}

/** A function that finds the file which an import names. */
function finder(root: string, files: string[]): (name: string, from: string) => string | undefined {
  const known = new Set(files);
  const byStem = new Map<string, string>();
  for (const file of files) if (basename(withoutEnding(file)) === 'index') byStem.set(dirname(file), file);
  for (const file of files) byStem.set(withoutEnding(file), file);
  const folders = createRequire(join(root, 'package.json')).resolve.paths('any') ?? [];
  const aliases = new Map<string, string | undefined>();

  // An alias such as "@/controllers/user" is known by its ending, whichever tool defines it.
  function byAlias(name: string): string | undefined {
    if (
      !name.includes('/') ||
      folders.some((folder) => existsSync(join(folder, ...name.split('/', name[0] === '@' ? 2 : 1))))
    )
      return undefined;
    const parts = withoutEnding(name)
      .replace(/^[@~#$]\/?/, '')
      .split('/');
    for (const rest of /^[@~#$]\w/.test(name) ? [parts, parts.slice(1)] : [parts]) {
      const found = [...byStem].filter(([stem]) => stem.endsWith(sep + rest.join(sep)));
      if (found.length === 1) return found[0][1];
    }
    return undefined;
  }

  return (name, from) => {
    const path = resolve(dirname(from), name);
    if (name.startsWith('.')) return known.has(path) ? path : (byStem.get(path) ?? byStem.get(withoutEnding(path)));
    if (!aliases.has(name)) aliases.set(name, name.startsWith('arbor-express') ? undefined : byAlias(name));
    return aliases.get(name);
  };
}
