import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve, sep } from 'node:path';

/** A path without its JavaScript or TypeScript ending. */
export const withoutEnding = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');

/** A function that finds the file which an import names. */
export function finder(root: string, files: string[]): (name: string, from: string) => string | undefined {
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
