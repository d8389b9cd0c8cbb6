// Finds the app among a module's exports, so that users can point a command at their entry file as it is.
import { hasFields, mountOf, TREE } from '../../../src/internal';
import type { Target } from './target';
import { isServer } from './mock-listen';

type Callable = (...args: never[]) => unknown;

/** Whether a value can take requests. */
export function isApp(value: unknown): value is Target {
  if (isServer(value)) return true;
  if (typeof value === 'function')
    return 'handle' in value || TREE in value || mountOf(value) !== undefined || isListener(value as Callable);
  return hasFields(value) && (TREE in value || Array.isArray(value.routes) || Array.isArray(value.branches));
}

/** The parameters of a function, as its source has them. */
export function parametersOf(fn: Callable): string {
  return /\(([^)]*)\)/.exec(String(fn))?.[1].replace(/\s+/g, ' ').trim() ?? '';
}

// Only its words tell (config, deps) from (req, res). One that hides them shows itself when it is first called.
function isListener(fn: Callable): boolean {
  const names = parametersOf(fn);
  if (fn.length < 2) return false;
  if (/\b_?(?:req|request|res|response)\b/.test(names)) return true;
  return (
    !/^(?:create|make|build|init|setup)/i.test(fn.name) &&
    !/conf|opt|dep|env|db|serv|setting|log|store|[{]/i.test(names)
  );
}

/** The app among a module's exports: the default, `app`, `server`, or the only one. Failing that, its factory. */
export async function findExport(loaded: Record<string, unknown>): Promise<{ app?: Target; factory?: Callable }> {
  // Node puts all of a CommonJS module's exports under `default`.
  const main = await loaded.default;
  const named: Record<string, unknown> = { ...loaded, ...(hasFields(main) && !isApp(main) ? main : {}) };
  const preferred = [main, await named.default, await named.app, await named.server];
  const only = (values: unknown[]): unknown => (new Set(values).size === 1 ? values[0] : undefined);
  const app = [...preferred, only(Object.values(named).filter(isApp))].find(isApp);
  if (app) return { app };

  const functions = Object.entries(named).filter(([, value]) => typeof value === 'function' && !isApp(value));
  const called = (pattern: RegExp): unknown =>
    only(functions.filter(([name]) => pattern.test(name)).map(([, fn]) => fn));
  const factory = [...preferred, called(/app/i), called(/server|^start/i), called(/./)].find(
    (each) => typeof each === 'function',
  );
  return { factory: factory as Callable | undefined };
}
