import Module from 'node:module';
import { isExpressApp } from '../../../src/internal';
import { routerIn, SUB_APP, USE_PATH } from './express-shapes';

type Use = (this: unknown, ...args: unknown[]) => unknown;

const patched = new WeakSet<object>();

/** From now on, each Express release that is loaded notes on its layers what `use` was given. Only for a process of our own. */
export function noteMounts(): void {
  const loader = Module as unknown as { _load(...args: unknown[]): unknown };
  const { _load: load } = loader;
  loader._load = function (...args) {
    const loaded = load.apply(this, args);
    const { application, Router } = (typeof loaded === 'function' ? loaded : {}) as Record<
      string,
      { use?: Use; prototype?: object }
    >;
    if (application?.use && Router)
      for (const holder of [application, Router.use ? Router : Router.prototype!]) patch(holder);
    return loaded;
  };
}

function patch(holder: { use?: Use }): void {
  const { use } = holder;
  if (!use || patched.has(holder)) return;
  patched.add(holder);
  holder.use = function (...args) {
    const result = use.apply(this, args);
    const hasPath = typeof [args[0]].flat(Infinity)[0] !== 'function';
    const handlers = args.slice(hasPath ? 1 : 0).flat(Infinity);
    routerIn(this)
      ?.stack.slice(-handlers.length)
      .forEach((layer, index) => {
        layer[USE_PATH] = hasPath ? args[0] : '/';
        if (isExpressApp(handlers[index])) layer[SUB_APP] = handlers[index];
      });
    return result;
  };
}
