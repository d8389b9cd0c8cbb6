// Patches Express in the child process to record mount paths, sub-apps and original handlers. Express discards or hides
// them, and the commands need them to list an app's routes.
import { subscribe } from 'node:diagnostics_channel';
import { METHODS } from 'node:http';
import Module from 'node:module';
import { isExpressApp, type Mount, type Mounted } from '../../../src/internal';
import {
  ORIGINAL,
  routerIn,
  SUB_APP,
  USE_PATH,
  type LayerHandle,
  type NativeRoute,
  type HostRouter,
} from './express-shapes';

type ExpressMethod = (this: unknown, ...args: unknown[]) => unknown;
type Note = (holder: unknown, args: unknown[]) => void;

/** Every Express app that was set up, and every Arbor mount that was made. */
export const made = { apps: new Set<unknown>(), mounts: new Set<Mount>() };

const VERBS = [...METHODS.map((method) => method.toLowerCase()), 'all'];
const patched = new WeakSet<object>();

/** Patches every copy of Express that is loaded from now on, so that its layers keep their original arguments. */
export function patchExpress(): void {
  subscribe('arbor-express:mount', (message) => made.mounts.add((message as Mounted).mount));
  const loader = Module as unknown as { _load(...args: unknown[]): unknown };
  const { _load: load } = loader;
  loader._load = function (...args) {
    const loaded = load.apply(this, args);
    const parts = (typeof loaded === 'function' ? loaded : {}) as Record<
      string,
      { use?: ExpressMethod; prototype: object }
    >;
    const { application, Router, Route } = parts;
    if (!application?.use || !Router || !Route || patched.has(application)) return loaded;
    patched.add(application);
    const router = Router.use ? Router : Router.prototype;
    // An app gets copies of these.
    Object.assign(application, { use: noting(application.use, noteUse) });
    const { init } = application as unknown as { init: ExpressMethod };
    Object.assign(application, { init: noting(init, (app) => made.apps.add(app)) });
    watch(router, 'use', noteUse);
    watch(router, 'param', noteParam);
    for (const verb of VERBS) {
      watch(router, verb, (holder, given) => noteHandlers((holder as HostRouter).stack.at(-1)?.route, given.slice(1)));
      watch(Route.prototype, verb, noteHandlers);
    }
    return loaded;
  };
}

function noting(method: ExpressMethod, note: Note): ExpressMethod {
  return function (...args) {
    const result = method.apply(this, args);
    note(this, args);
    return result;
  };
}

// A package may replace a method on one router, to wrap each handler. Ours goes around that too, and so notes last.
function watch(prototype: object, name: string, note: Note): void {
  const method = (prototype as Record<string, ExpressMethod | undefined>)[name];
  if (!method) return;
  const watched = noting(method, note);
  Object.defineProperty(prototype, name, {
    configurable: true,
    enumerable: true,
    get: () => watched,
    set(replacement) {
      const value = typeof replacement === 'function' ? noting(replacement, note) : replacement;
      Object.defineProperty(this, name, { value, configurable: true, enumerable: true, writable: true });
    },
  });
}

function noteUse(holder: unknown, args: unknown[]): void {
  const hasPath = typeof [args[0]].flat(Infinity)[0] !== 'function';
  const handlers = args.slice(hasPath ? 1 : 0).flat(Infinity) as LayerHandle[];
  routerIn(holder)
    ?.stack.slice(-handlers.length)
    .forEach((layer, index) => {
      layer[USE_PATH] = hasPath ? args[0] : '/';
      layer[isExpressApp(handlers[index]) ? SUB_APP : ORIGINAL] = handlers[index];
    });
}

function noteHandlers(route: unknown, args: unknown[]): void {
  const handlers = args.flat(Infinity) as LayerHandle[];
  if (handlers.length === 0) return;
  (route as NativeRoute | undefined)?.stack
    ?.slice(-handlers.length)
    .forEach((layer, at) => (layer[ORIGINAL] = handlers[at]));
}

function noteParam(holder: unknown, [name, callback]: unknown[]): void {
  const kept = (holder as HostRouter).params?.[String(name)]?.at(-1);
  if (kept && kept !== callback) kept[ORIGINAL] = callback as LayerHandle;
}
