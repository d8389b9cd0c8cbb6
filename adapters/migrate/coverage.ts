import { wrappedOf, mountOf, type Mount, type Route } from '../../src/internal';
import type { CompareReport } from './report';

interface Holder {
  stack?: unknown;
  route?: unknown;
  handle?: unknown;
  _router?: unknown;
  router?: unknown;
  lazyrouter?: unknown;
}

/** Which of an app's Arbor routes were reached. */
export class Coverage {
  private readonly mounts = new Set<Mount>();
  private readonly reached = new Set<Route>();
  private readonly searched = new Set<unknown>();

  /** Notes a mount that a request passed, and the route that it entered. */
  note(mount: Mount, route?: Route): void {
    if (route) this.reached.add(route);
    if (this.mounts.has(mount)) return;
    this.mounts.add(mount);
    for (const { actions } of mount.table.routes.list()) {
      for (const action of actions) this.search(wrappedOf(action)?.handlers);
    }
  }

  /** Looks through an app or router for mounts, since a shadowed one is never passed by a request. */
  search(value: unknown): void {
    if (Object(value) !== value || this.searched.has(value)) return;
    this.searched.add(value);
    if (Array.isArray(value)) return value.forEach((each) => this.search(each));
    const mount = mountOf(value);
    if (mount) return this.note(mount);
    const holder = value as Holder;
    // Reading `router` throws on an Express 4 app.
    this.search([holder.lazyrouter ? holder._router : holder.router, holder.stack, holder.route, holder.handle]);
  }

  /** Every route that was found, or only those that no request entered. */
  routes(onlyUnreached: boolean): CompareReport['unreached'] {
    return [...this.mounts]
      .flatMap(({ table }) => table.routes.list())
      .filter((route) => !onlyUnreached || !this.reached.has(route))
      .map(({ method, url }) => ({ method, url }));
  }
}
