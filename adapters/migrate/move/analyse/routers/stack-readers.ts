// Finds code that depends on the layout of `router.stack`. A branch reorders the layers, and adds one of its own.
import type { Position } from '../../project/nodes';
import type { Known } from '../handlers/known';
import type { CallValue } from '../values/facts';
import { nameOf } from '../values/places';
import type { RouterInFile } from './routers';

/** Returns a lookup for the code that relies on the positions of a router's layers, or patches its methods. */
export function stackReaders({ modules, origins, stackReads }: Known): (router: RouterInFile) => Position | undefined {
  const all = [...modules.values()];
  // A router that has no `use` has no children, so only its own stack can be read through it.
  const parents = new Set(
    all.flatMap(({ middleware }) => middleware).flatMap(({ router }) => origins.routersAt(router)),
  );
  const patched = all
    .flatMap(({ assigned }) => assigned)
    .filter(({ place }) => /^(?:get|post|put|patch|delete|route)$/.test(place[place.length - 1]))
    .map(({ place }) => place.slice(0, -1));
  const patchedRouters = new Set<unknown>([
    ...patched.map(nameOf),
    ...patched.flatMap((each) => origins.routersAt(each)),
  ]);
  return (router) => {
    const { makers, entries } = router;
    const isPlain = makers.every(({ callee }) => /^(?:arbor-)?express(?:\/|$)/.test(origins.packageOf(callee) ?? ''));
    if (!isPlain || [nameOf(entries[0].router), ...makers].some((each) => patchedRouters.has(each)))
      return makers[0] ?? router;
    const mayReach = (read: CallValue): boolean => makers.includes(read) || parents.has(read);
    return stackReads.find(({ does, routers }) => does && (routers.length === 0 || routers.some(mayReach)));
  };
}
