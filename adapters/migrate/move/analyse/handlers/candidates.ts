// Which functions get to which routes.
import type { FunctionValue, Listing, RouteCall, RouterCall, Wrapping } from '../values/facts';
import type { Through } from '../values/flow';
import { nameOf, type Place } from '../values/places';
import type { Known } from './known';

/** A listing, and the call that has it. */
export interface Listed {
  listing: Listing;
  call: RouterCall;
}

/** A value, every place that it gets to, and the wrappers and listings among those. */
export interface Traced {
  places: Place[];
  isCut: boolean;
  wrappings: Wrapping[];
  listed: Listed[];
}

/** A function that routes or `use` list. */
export interface Candidate extends Traced {
  definition: FunctionValue;
  /** The routes that it ends. */
  routes: RouteCall[];
}

/** Whether a listing is the last of a route. */
export const endsRoute = (listed: Listed): listed is Listed & { call: RouteCall } =>
  'last' in listed.call && listed.call.last === listed.listing;

/** Where a listed function may be. A controller may be a list of middleware that ends in its handler. */
export const placesOf = ({ place }: Listing): Place[] => [place, [...place, '@last']];

/** Follows values to the listings of a project. */
export class Tracer {
  private readonly listedAt = new Map<string, Listed>();

  constructor(private readonly known: Known) {
    for (const { routes, middleware } of known.modules.values())
      for (const call of [...routes, ...middleware])
        for (const listing of call.listings)
          for (const place of placesOf(listing)) this.listedAt.set(nameOf(place), { listing, call });
  }

  /** The listing that a place is, if any. */
  at(place: Place): Listed | undefined {
    return this.listedAt.get(nameOf(place));
  }

  /** Follows a value from its first places. With `through`, it goes on from a wrapper's argument to its result. */
  trace(starts: Place[], through?: Through): Traced {
    const { flow } = this.known;
    const { places, isCut } = flow.reach(starts, through);
    const wrappings = places.flatMap((place) => flow.wrappingsOf(place)).filter((each) => through?.(each));
    return { places, isCut, wrappings, listed: [...new Set(places.flatMap((place) => this.at(place) ?? []))] };
  }

  /** The functions that a route ends in, and that have yet to move. */
  candidates(): Candidate[] {
    const { modules, origins } = this.known;
    const all = [...modules.values()];
    // To follow a function into calls is slow, so that is done only for those that a route names or that read like handlers.
    const lasts = all.flatMap(({ routes }) => routes).flatMap(({ last }) => placesOf(last));
    const named = new Set(lasts.flatMap((place) => origins.functionsBehind(place)));
    return all
      .flatMap(({ definitions }) => definitions)
      .filter(
        (each): each is FunctionValue =>
          each.kind === 'function' && !each.isWrapping && (each.takesRes || named.has(each)),
      )
      .map((definition) => {
        const traced = this.trace(definition.places, origins.mayWrap);
        return { ...traced, definition, routes: traced.listed.filter(endsRoute).map(({ call }) => call) };
      })
      .filter(({ wrappings }) => !wrappings.some(({ callee }) => origins.isToHandler(callee)));
  }
}
