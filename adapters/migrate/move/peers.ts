// The parser and editor weigh 7 MB, so they are optional peers that only this command loads.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** What `move` reads and edits with. */
export interface Peers {
  parse: typeof import('@babel/parser').parse;
  traverse: typeof import('@babel/traverse').default;
  MagicString: new (text: string) => {
    appendLeft(at: number, text: string): unknown;
    update(start: number, end: number, text: string): unknown;
    remove(start: number, end: number): unknown;
  };
}

const PACKAGES = ['@babel/parser@7', '@babel/traverse@7', 'magic-string@0.30'];
const INSTALLERS = [
  ['pnpm-lock.yaml', 'pnpm add -D'],
  ['yarn.lock', 'yarn add -D'],
  ['bun.lock', 'bun add -d'],
  ['bun.lockb', 'bun add -d'],
  ['package-lock.json', 'npm install -D'],
];

let loaded: Peers | undefined;

/** Loads them, or throws the line that installs them. */
export function peers(): Peers {
  if (loaded) return loaded;
  const [parser, traverse, editor] = PACKAGES.map((name) => load(name.replace(/@[\d.]+$/, '')));
  if (!parser || !traverse || !editor) {
    throw new Error(
      `move needs a parser that is not installed with this package. Run:\n\n  ${installer(process.cwd())} ${PACKAGES.join(' ')}\n`,
    );
  }
  return (loaded = { parse: parser.parse, traverse: traverse.default, MagicString: editor.default ?? editor } as Peers);
}

// Under npx this package is not in the project, where they are.
function load(name: string): Record<string, unknown> | undefined {
  for (const from of [require, createRequire(join(process.cwd(), 'package.json'))]) {
    try {
      return from(name);
    } catch {
      // The next place may have it.
    }
  }
  return undefined;
}

function installer(folder: string): string {
  const found = INSTALLERS.find(([lockfile]) => existsSync(join(folder, lockfile)));
  if (found) return found[1];
  if (dirname(folder) !== folder) return installer(dirname(folder));
  return (
    INSTALLERS.find(([, command]) => process.env.npm_config_user_agent?.startsWith(command.split(' ')[0]))?.[1] ??
    'npm install -D'
  );
}
