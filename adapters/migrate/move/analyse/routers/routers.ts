import { groupBy } from '../../../lists/groups';
import type { Known } from '../handlers/known';
import type { Position, RouteCall, RouterCall } from '../values/facts';
import { nameOf } from '../values/places';

/** A router or app as one file knows it. One that is given to several files is a router in each. */
export interface Router extends Position {
  /** Such as `strict`, as far as they are written where it is made. */
  options: Record<string, boolean>;
  /** Its routes, middleware, children and `param` callbacks, in the order of the text. */
  entries: (RouteCall | RouterCall)[];
}

/** The routers of the chosen files. */
export function findRouters({ project, modules, origins: { isOnRouter, routerAt } }: Known): Router[] {
  return [...modules.values()]
    .filter(({ file }) => project.chosen.has(file))
    .flatMap(({ file, routes, middleware }) => {
      const calls = [...routes, ...middleware].filter(isOnRouter).sort((a, b) => a.start - b.start);
      return [...groupBy(calls, ({ router }) => routerAt(router) ?? nameOf(router)).values()].map((entries) => {
        const made = routerAt(entries[0].router);
        const { line, start } = made?.file === file ? made : entries[0];
        return { file, line, start, options: made?.flags ?? {}, entries };
      });
    });
}
