import { groupBy } from '../../lists/groups';
import type { Module, Position, RouteCall, RouterCall } from './facts';
import type { Origins } from './origins';
import { nameOf } from './places';

/** A router or app as one file knows it. One that is given to several files is a router in each. */
export interface Router extends Position {
  /** Such as `strict`, as far as they are written where it is made. */
  options: Record<string, boolean>;
  /** Its routes, middleware, children and `param` callbacks, in the order of the text. */
  entries: (RouteCall | RouterCall)[];
}

/** The routers of some files. */
export function findRouters(modules: Module[], { isOnRouter, routerAt }: Origins): Router[] {
  return modules.flatMap(({ file, routes, middleware }) => {
    const calls = [...routes, ...middleware].filter(isOnRouter).sort((a, b) => a.start - b.start);
    return [...groupBy(calls, ({ router }) => routerAt(router) ?? nameOf(router)).values()].map((entries) => {
      const made = routerAt(entries[0].router);
      const { line, start } = made?.file === file ? made : entries[0];
      return { file, line, start, options: made?.flags ?? {}, entries };
    });
  });
}
