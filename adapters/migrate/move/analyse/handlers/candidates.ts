// Traces each function to the routes that use it, through variables, imports and wrappers.
import { groupBy } from '../../../lists/groups';
import { isTypeScript } from '../../project/source';
import type { FunctionValue, Listing, RouteCall, RouterCall, Wrapping } from '../values/facts';
import type { Through } from '../values/flow';
import { nameOf, type Place } from '../values/places';
import type { Known } from './known';

/** A handler argument, and the router call that it is passed to. */
export interface Listed {
  listing: Listing;
  call: RouterCall;
}

/** Every place that a value flows to, with the wrappers and router calls that it reaches. */
export interface Traced {
  places: Place[];
  isCut: boolean;
  wrappings: Wrapping[];
  listed: Listed[];
}

/** A function that is passed to a route or to `use`. */
export interface Candidate extends Traced {
  definition: FunctionValue;
  /** The routes that it ends. */
  routes: RouteCall[];
  /** Whether it gets to those only as far as its name shows, through a parameter whose type is an interface. */
  isByName: boolean;
}

/** Whether an argument is the last handler of a route. */
export const endsRoute = (listed: Listed): listed is Listed & { call: RouteCall } =>
  'last' in listed.call && listed.call.last === listed.listing;

/** The places that may hold a route argument's function. The argument may be an array that ends in the handler. */
export const placesOf = ({ place }: Listing): Place[] => [place, [...place, '@last']];

/** Traces values to the router calls that they are passed to. */
export class ValueTracer {
  private readonly listedAt = new Map<string, Listed>();

  constructor(private readonly known: Known) {
    for (const { routes, middleware } of known.modules.values())
      for (const call of [...routes, ...middleware])
        for (const listed of call.listings.map((listing) => ({ listing, call })))
          for (const place of placesOf(listed.listing)) this.listedAt.set(nameOf(place), listed);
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

  /** The functions that are listed, and that have yet to move. */
  candidates(): Candidate[] {
    const { modules, origins } = this.known;
    const all = [...new Set(this.listedAt.values())].filter(({ listing }) => !listing.isAction);
    // Tracing into calls is slow, so it is done only for functions that a route names or that look like handlers.
    const behind = all.map(({ listing }) => placesOf(listing).flatMap((place) => origins.functionsBehind(place)));
    const named = new Set(behind.flat());
    const traced = [...modules.values()]
      .flatMap(({ definitions }) => definitions)
      .filter(
        (each): each is FunctionValue =>
          each.kind === 'function' && !each.isWrapping && (each.takesRes || named.has(each)),
      )
      .map((definition) => ({ ...this.trace(definition.places, origins.mayWrap), definition }));
    const claimed = new Set(traced.flatMap(({ listed }) => listed));
    const open = groupBy(
      all.filter((each) => endsRoute(each) && !claimed.has(each)),
      ({ listing }) => this.memberAt(listing),
    );
    return traced
      .filter(({ wrappings }) => !wrappings.some(({ callee }) => origins.makerAt(callee)))
      .map((each) => {
        const isMember = each.listed.length === 0 && isTypeScript(each.definition.file);
        const byName = (isMember && open.get(memberNameOf(each.definition) ?? '')) || [];
        const listed = [...each.listed, ...byName];
        return {
          ...each,
          listed,
          isByName: byName.length > 0,
          routes: listed.filter(endsRoute).map(({ call }) => call),
        };
      })
      .filter(({ listed }) => listed.length > 0 && !listed.some(({ listing }) => listing.isAction));
  }

  /** The name of the member that a listing reads, of an object that is not a package's and can't be followed. */
  private memberAt({ file, place }: Listing): string | undefined {
    const { sources, isComplete, fromPackages } = this.known.values.at(place);
    const isOpen = isTypeScript(file) && !isComplete && !fromPackages.some(({ length }) => length < 3);
    return isOpen ? sources.find(({ length }) => length > 1)?.at(-1) : undefined;
  }
}

/** The name under which an object or a class has a function. */
export function memberNameOf({ places }: FunctionValue): string | undefined {
  const name = places.find(({ length }) => length > 1)?.at(-1);
  return name?.startsWith('@') ? undefined : name;
}
