import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hasFields, TREE, type Target } from '../../../src/internal';

type Exports = Record<string, unknown>;

// A function of fewer than two parameters is a factory, not a listener.
function isTarget(value: unknown): value is Target {
  if (typeof value === 'function') return value.length >= 2;
  return hasFields(value) && (TREE in value || Array.isArray(value.routes) || Array.isArray(value.branches));
}

/** The app or branch of a CommonJS or ES module: its default export, `app`, or its only one. */
export async function loadApp(file: string): Promise<Target> {
  let loaded: Exports;
  try {
    loaded = await import(pathToFileURL(require.resolve(resolve(file))).href);
  } catch (error) {
    const hint = /\.[cm]?ts$/.test(file) ? '. Compile TypeScript first, or give Node a loader in NODE_OPTIONS' : '';
    throw new Error(
      `Can't load ${file}: ${String((error as Error)?.message ?? error).split('\nRequire stack')[0]}${hint}`,
      { cause: error },
    );
  }
  // Node puts all of a CommonJS module's exports under `default`.
  const main = await loaded.default;
  const named: Exports = { ...loaded, ...(hasFields(main) ? main : {}) };
  const others = [...new Set(Object.values(named).filter(isTarget))];
  const app = [main, await named.default, await named.app, others.length === 1 ? others[0] : undefined].find(isTarget);
  if (!app)
    throw new Error(`${file} exports no app or branch that can be told apart. Export one as its default, or as "app"`);
  return app;
}
