// A bounded search of the data-flow graph. Without the bound, code such as `node = node.next` would never finish.
import { nameOf, type Place } from './places';

const DEEPEST = 9;
const MOST_PLACES = 300;

/** The places that a search has found. If it `isCut`, there may be more. */
export interface SearchResult {
  places: Place[];
  isCut: boolean;
}

/** Finds every place reachable from `starts`. An edge from a place also applies to its members. */
export function search(starts: Place[], stepsFrom: (name: string, isWhole: boolean) => Place[]): SearchResult {
  const found = new Map(starts.map((place) => [nameOf(place), place]));
  let isCut = false;
  // Many steps from one place are no sign of a circle: a guard may be listed in every route.
  let grown = 0;
  for (const place of found.values()) {
    let name = '';
    for (let length = 1; length <= place.length; length++) {
      name = length === 1 ? place[0] : `${name}\0${place[length - 1]}`;
      for (const to of stepsFrom(name, length === place.length)) {
        const next = [...to, ...place.slice(length)];
        const nextName = nameOf(next);
        if (found.has(nextName)) continue;
        if (next.length > DEEPEST || (to.length > length && ++grown > MOST_PLACES)) isCut = true;
        else found.set(nextName, next);
      }
    }
  }
  return { places: [...found.values()], isCut };
}
