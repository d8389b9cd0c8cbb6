import { groupBy } from '../../../lists/groups';
import type { Position } from '../../project/nodes';
import type { Known } from '../handlers/known';
import type { CallValue, RouteCall, RouterCall } from '../values/facts';
import { nameOf } from '../values/places';

/** A router or app as one file uses it. A router that several files add to counts once in each. */
export interface RouterInFile extends Position {
  /** The calls that may have made it. */
  makers: CallValue[];
  /** Its routes, middleware, children and `param` callbacks, in the order of the text. */
  entries: (RouteCall | RouterCall)[];
}

/** The routers of the chosen files. */
export function findRouters({ project, modules, origins }: Known): RouterInFile[] {
  const keyOfRouter = ({ router }: RouterCall): string =>
    origins
      .routersAt(router)
      .map(({ file, start }) => `${file}#${start}`)
      .sort()
      .join() || nameOf(router);
  return [...modules.values()]
    .filter(({ file }) => project.chosen.has(file))
    .flatMap(({ file, routes, middleware }) => {
      const calls = [...routes, ...middleware]
        .filter((call) => !call.isMounted && origins.mayBeOnRouter(call))
        .sort((a, b) => a.start - b.start);
      return [...groupBy(calls, keyOfRouter).values()].map((entries) => {
        const makers = origins.routersAt(entries[0].router);
        const { line, start } = makers.find((each) => each.file === file) ?? entries[0];
        return { file, line, start, makers, entries };
      });
    });
}
