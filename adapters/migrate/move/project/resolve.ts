// Resolves an import to a file of the project, as Node, TypeScript and their aliases would.
import * as fs from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, resolve } from 'node:path';
import { CachedInputFileSystem, ResolverFactory } from '../../bundled/resolving';
import type { Settings } from './settings';

/** A path without its JavaScript or TypeScript ending. */
export const dropExtension = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');

/** A function that finds which of `files` an import names. */
export function fileResolver(files: string[], settings: Settings): (name: string, from: string) => string | undefined {
  const known = new Set(files);
  const byStem = new Map<string, string>();
  for (const file of files) if (basename(dropExtension(file)) === 'index') byStem.set(dirname(file), file);
  for (const file of files) byStem.set(dropExtension(file), file);
  const at = (path: string): string | undefined =>
    known.has(path) ? path : (byStem.get(path) ?? byStem.get(dropExtension(path)));

  const fileSystem = new CachedInputFileSystem(fs, 60_000);
  const resolvers = ['require', 'import'].map((condition) =>
    ResolverFactory.createResolver({
      fileSystem,
      useSyncFileSystemCalls: true,
      conditionNames: ['node', condition],
      extensions: ['.js', '.ts', '.mjs', '.cjs', '.tsx', '.jsx'],
      extensionAlias: { '.js': ['.js', '.ts', '.tsx'], '.mjs': ['.mjs', '.mts'], '.cjs': ['.cjs', '.cts'] },
    }),
  );
  /** As Node does: by `imports`, `exports`, `main` and the links of a workspace. */
  const asNode = (name: string, folder: string): string[] =>
    resolvers.flatMap((resolver) => {
      try {
        return resolver.resolveSync({}, folder, name) || [];
      } catch {
        return [];
      }
    });

  const found = new Map<string, string | undefined>();
  return (name, from) => {
    if (isBuiltin(name) || /^arbor-express(?:\/|$)/.test(name)) return undefined;
    const [folder, isPath] = [dirname(from), /^[./]/.test(name)];
    const direct = isPath && at(resolve(folder, name));
    if (direct) return direct;
    const key = `${folder}\0${name}`;
    if (!found.has(key)) {
      const aliased = isPath ? [] : settings.configsAbove(folder).flatMap((config) => config.candidates(name));
      found.set(
        key,
        aliased.map((path) => at(resolve(path))).find(Boolean) ?? asNode(name, folder).map(at).find(Boolean),
      );
    }
    return found.get(key);
  };
}
