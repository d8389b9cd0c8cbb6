// What the names of a project stand for, as far as its text shows.
import type { Flow } from './flow';
import { nameOf, type Place } from './places';
import type { Definition, RouteCall } from './read-module';
import { PACKAGE, type Modules } from './read-project';

/** The questions that a plan asks of a name. */
export interface Origins {
  /** Whether a route is declared on an Express app or router. */
  isOnRouter(route: RouteCall): boolean;
  isToHandler(callee: Place | undefined): boolean;
  /** Whether a place holds what `toHandler` gave. */
  hasMoved(place: Place): boolean;
  /** Whether a place holds what some call gave. */
  isResult(place: Place): boolean;
  /** How a wrapper passes a handler's errors on, if that is all it does. */
  forwarding(wrapper: Place): Definition['forwards'];
}

const ofPackage = (name: string, ...members: string[]): Place => [PACKAGE + name, ...members];

/** Follows each kind of value from where it is made to every name that it reaches. */
export function traceOrigins({ modules, hasLookalike }: Modules, flow: Flow): Origins {
  const all = [...modules.values()];
  const definitions = all.flatMap((module) => module.definitions);
  const namesOf = (starts: Place[]): Set<string> => new Set(flow.reach(starts).map(nameOf));
  const definedAs = (test: (definition: Definition) => unknown): Set<string> =>
    namesOf(definitions.filter(test).flatMap(({ places }) => places));
  const madeBy = (callees: Set<string>): Set<string> =>
    definedAs(({ callee }) => callee && callees.has(nameOf(callee)));

  const routers = madeBy(
    namesOf([ofPackage('express'), ofPackage('express', 'Router'), ofPackage('express-promise-router')]),
  );
  const fromPackages = namesOf(
    all.flatMap(({ aliases }) => aliases.map(([from]) => from)).filter(([root]) => root.startsWith(PACKAGE)),
  );
  const foreign = definedAs(
    ({ isObject, callee }) =>
      isObject || (callee?.[0] && (callee[0].startsWith(PACKAGE) || fromPackages.has(callee[0]))),
  );
  const mayBeRouter = (name: string): boolean => !hasLookalike && !fromPackages.has(name) && !foreign.has(name);

  const toHandlers = namesOf(['express', 'connect'].map((entry) => ofPackage(`arbor-express/${entry}`, 'toHandler')));
  const moved = madeBy(toHandlers);
  const results = definedAs(({ callee }) => callee);

  const wrappers = new Map<string, Definition['forwards']>();
  for (const name of namesOf([ofPackage('express-async-handler')]))
    wrappers.set(name, { needsPromise: false, hasOwnTypes: false });
  for (const { forwards, places } of definitions)
    for (const name of forwards ? namesOf(places) : []) wrappers.set(name, forwards);

  return {
    isOnRouter: ({ router, hint }) =>
      routers.has(nameOf(router)) || hint === 'typed' || (hint === 'named' && mayBeRouter(nameOf(router))),
    isToHandler: (callee) => callee !== undefined && toHandlers.has(nameOf(callee)),
    hasMoved: (place) => moved.has(nameOf(place)),
    isResult: (place) => results.has(nameOf(place)),
    forwarding: (wrapper) => wrappers.get(nameOf(wrapper)),
  };
}
