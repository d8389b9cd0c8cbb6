// A branch lists its routes in another order, each with one handler. Code that reads a router's stack would see that.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { PACKAGE } from '../../project/project';
import type { Known } from '../handlers/known';
import type { Position } from '../values/facts';
import { nameOf, type Place } from '../values/places';
import type { Router } from './routers';

/** Gives a function that says where a router's stack is read or its methods are replaced, if anywhere. */
export function stackReaders({ modules, origins, flow }: Known): (router: Router) => Position | undefined {
  const all = [...modules.values()];
  const packageOf = (place: Place): string | undefined =>
    flow
      .sourcesOf(place)
      .find(([root]) => root.startsWith(PACKAGE))?.[0]
      .slice(PACKAGE.length);
  const reads = [
    ...all
      .flatMap(({ stackReads }) => stackReads)
      .filter(({ place, isOfRequest }) => isOfRequest || (place && origins.routerAt(place))),
    ...all
      .flatMap(({ passed }) => passed)
      .filter(({ place, callee, file }) => origins.routerAt(place) && readsRoutes(packageOf(callee), file)),
  ];
  // A router that has no `use` has no children, so only its own stack can be read through it.
  const parents = new Set(all.flatMap(({ middleware }) => middleware).map(({ router }) => origins.routerAt(router)));
  const patches = all
    .flatMap(({ opaque, definitions }) => [...opaque, ...definitions.flatMap(({ places }) => places)])
    .filter((place) => /^(?:get|post|put|patch|delete|route)$/.test(place.at(-1)!));
  return (router) => {
    const [{ router: own }] = router.entries;
    const made = origins.routerAt(own);
    const isOwn = (place: Place): boolean =>
      nameOf(place) === nameOf(own) || (made !== undefined && origins.routerAt(place) === made);
    const isPlain = !made || /^(?:arbor-)?express(?:\/|$)/.test(packageOf(made.callee!) ?? '');
    if (!isPlain || patches.some((place) => isOwn(place.slice(0, -1)))) return made ?? router;
    return reads.find(
      ({ place }) => !place || isOwn(place) || !origins.routerAt(place) || parents.has(origins.routerAt(place)),
    );
  };
}

function readsRoutes(name: string | undefined, from: string): boolean {
  if (!name || /^(?:arbor-)?express(?:\/|$)/.test(name)) return false;
  try {
    const text = readFileSync(createRequire(from).resolve(name), 'utf8');
    return /\b_router\b/.test(text) && /\.stack\b/.test(text) && /\.route\b/.test(text);
  } catch {
    return false;
  }
}
