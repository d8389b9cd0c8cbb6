// Tracks which Arbor routes a comparison has reached, so that the report can list the untested ones.
import { mountOf, routesOf, wrappedOf, type Mount, type CompiledRoute } from '../../../src/internal';
import { methodsIn, type NativeRoute } from './express-shapes';
import { functionsIn, layersOf } from './stack';

/** An Arbor route. `key` is its `Route`, or for a handler the Express route that holds it. */
export interface Covered {
  mount: Mount;
  key: unknown;
  method: string;
  url: string;
  isReached: boolean;
}

/** Which of an app's Arbor routes were reached. */
export class Coverage {
  private readonly mounts = new Map<Mount, Map<unknown, Covered>>();
  private readonly searched = new WeakSet<object>();

  /** Notes a mount that a request passed, the route that it entered, and its `req.route`. */
  note(mount: Mount, route: CompiledRoute | undefined, native: unknown): Covered | undefined {
    const routes = this.add(mount);
    // A handler may be in a route that could not be seen from outside, as behind a wrapper.
    const { path } = (native ?? {}) as Partial<NativeRoute>;
    if (route && mount.kind !== 'branch' && !routes.has(native) && !routes.has(mount))
      routes.set(native, { mount, key: native, method: 'ALL', url: String(path ?? '/'), isReached: true });
    const entered = route && (mount.kind !== 'branch' ? (routes.get(native) ?? routes.get(mount)) : routes.get(route));
    if (entered) entered.isReached = true;
    return entered;
  }

  /** Looks through an app or router for mounts, since a shadowed one is never passed by a request. */
  search(root: unknown): void {
    for (const { value, route } of functionsIn(root, this.searched)) {
      const mount = mountOf(value);
      if (!mount) continue;
      const routes = this.add(mount);
      if (mount.kind === 'branch') continue;
      const key = route ?? mount;
      const method = route ? methodsIn(layersOf(route, value)).join(',') : 'ALL';
      routes.set(key, {
        mount,
        key,
        method,
        url: String(route?.path ?? '/'),
        isReached: routes.get(key)?.isReached ?? false,
      });
    }
  }

  /** Every route that was found. */
  routes(): Covered[] {
    return [...this.mounts.values()].flatMap((routes) => [...routes.values()]);
  }

  /** Those that no request entered. */
  unreached(): Covered[] {
    return this.routes().filter(({ isReached }) => !isReached);
  }

  private add(mount: Mount): Map<unknown, Covered> {
    const known = this.mounts.get(mount);
    if (known) return known;
    const routes = new Map<unknown, Covered>();
    this.mounts.set(mount, routes);
    const all = mount.table.routes.list();
    for (const { route: key, method, url, mount: owner } of mount.kind !== 'branch' ? [] : routesOf(mount)) {
      if (owner === mount) routes.set(key, { mount, key, method, url, isReached: false });
      else this.add(owner);
    }
    for (const action of [...(mount.options.before ?? []), ...all.flatMap(({ actions }) => actions)]) {
      wrappedOf(action)?.handlers.forEach((handler) => this.search(handler));
    }
    return routes;
  }
}
