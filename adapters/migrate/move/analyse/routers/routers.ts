// Finds each router, with its entries and with the other code that touches it.
import { groupBy } from '../../../lists/groups';
import type { Position } from '../../project/nodes';
import type { ProjectFacts } from '../handlers/project-facts';
import type { CallValue, RouteCall, RouterCall } from '../values/facts';
import { nameOf } from '../values/places';
import type { StackRead } from '../values/stack-reads';

/** A router or app as one file uses it. A router that several files add to counts once in each. */
export interface RouterInFile extends Position {
  /** The calls that may have made it. */
  makers: CallValue[];
  /** Its routes, middleware, children and `param` callbacks, in the order of the text. */
  entries: (RouteCall | RouterCall)[];
  /** Whether any file may give it a `param` callback. */
  hasCallbacks: boolean;
  /** The code that patches its methods, or relies on the positions of its layers, which a branch changes. */
  stackReader: Position | undefined;
}

/** The routers of the chosen files. */
export function findRouters({ project, modules, origins, stackReads }: ProjectFacts): RouterInFile[] {
  const all = [...modules.values()];
  const middleware = all.flatMap((module) => module.middleware);
  const withCallbacks = middleware.filter(({ method }) => method === 'PARAM').map((at) => origins.routersAt(at.router));
  // A router that has no `use` has no children, so only its own stack can be read through it.
  const parents = new Set(middleware.flatMap(({ router }) => origins.routersAt(router)));
  const patched = new Set<unknown>(
    all
      .flatMap(({ assigned }) => assigned)
      .filter(({ place }) => /^(?:get|post|put|patch|delete|route)$/.test(place[place.length - 1]))
      .flatMap(({ place }) => [nameOf(place.slice(0, -1)), ...origins.routersAt(place.slice(0, -1))]),
  );

  function routerWith(entries: RouterCall[]): RouterInFile {
    const [first] = entries;
    const makers = origins.routersAt(first.router);
    const { file, line, start } = makers.find((each) => each.file === first.file) ?? first;
    const isOwn = (made: CallValue): boolean => makers.includes(made);
    const hasCallbacks = withCallbacks.some((each) => each.length * makers.length === 0 || each.some(isOwn));
    const isPlain =
      makers.every(({ callee }) => /^(?:arbor-)?express(?:\/|$)/.test(origins.packageOf(callee) ?? '')) &&
      ![nameOf(first.router), ...makers].some((each) => patched.has(each));
    const mayRead = ({ does, routers }: StackRead): boolean =>
      does !== undefined && (routers.length === 0 || routers.some((each) => isOwn(each) || parents.has(each)));
    const stackReader = isPlain ? stackReads.find(mayRead) : (makers[0] ?? first);
    return { file, line, start, makers, entries, hasCallbacks, stackReader };
  }
  const keyOfRouter = ({ router }: RouterCall): string =>
    origins
      .routersAt(router)
      .map(({ file, start }) => `${file}#${start}`)
      .sort()
      .join() || nameOf(router);
  return all.flatMap((module) => {
    const calls = [...module.routes, ...module.middleware]
      .filter((call) => project.chosen.has(call.file) && !call.isMounted && origins.mayBeOnRouter(call))
      .sort((a, b) => a.start - b.start);
    return [...groupBy(calls, keyOfRouter).values()].map(routerWith);
  });
}
