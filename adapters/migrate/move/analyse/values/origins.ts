// What the names of a project stand for, as far as its text shows.
import { PACKAGE } from '../../project/project';
import type { Definition, Module, RouterCall } from './facts';
import type { Flow } from './flow';
import { nameOf, type Place } from './places';

/** The questions that a plan asks of a name. */
export interface Origins {
  /** Whether a route is declared on an Express app or router. */
  isOnRouter(call: RouterCall): boolean;
  /** The call that made the router at a place, if it is known. */
  routerAt(place: Place): Definition | undefined;
  /** The text of a constant, if it has only one. */
  textAt(place: Place): string | undefined;
  isToHandler(callee: Place | undefined): boolean;
  /** Whether a place holds what `toHandler` gave. */
  hasMoved(place: Place): boolean;
  /** Whether a place holds what some call gave. */
  isResult(place: Place): boolean;
  /** Whether a function makes handlers, as against wrapping those that it is given. */
  isFactory(callee: Place | undefined): boolean;
  /** How a wrapper passes a handler's errors on, if that is all it does. */
  forwarding(wrapper: Place): Definition['forwards'];
}

const ofPackage = (name: string, ...members: string[]): Place => [PACKAGE + name, ...members];

/** Follows each kind of value from where it is made to every name that it reaches. */
export function traceOrigins(all: Module[], flow: Flow, hasLookalike: (file: string) => boolean): Origins {
  const definitions = all.flatMap((module) => module.definitions);
  const namesOf = (starts: Place[]): Set<string> => new Set(flow.reach(starts).map(nameOf));
  const definedAs = (test: (definition: Definition) => unknown): Set<string> =>
    namesOf(definitions.filter(test).flatMap(({ places }) => places));
  const madeBy = (callees: Set<string>): Set<string> =>
    definedAs(({ callee }) => callee && callees.has(nameOf(callee)));

  const makers = namesOf([
    ofPackage('express'),
    ofPackage('express', 'Router'),
    ofPackage('express-promise-router'),
    ofPackage('arbor-express/express', 'mount'),
  ]);
  const routers = new Map<string, Definition>();
  for (const made of definitions.filter(({ callee }) => callee && makers.has(nameOf(callee))))
    for (const place of flow.reach(made.places, true)) routers.set(nameOf(place), made);
  const fromPackages = namesOf(
    all.flatMap(({ aliases }) => aliases.map(([from]) => from)).filter(([root]) => root.startsWith(PACKAGE)),
  );
  const foreign = definedAs(
    ({ isObject, callee }) =>
      isObject || (callee?.[0] && (callee[0].startsWith(PACKAGE) || fromPackages.has(callee[0]))),
  );
  const mayBeRouter = (name: string): boolean => !fromPackages.has(name) && !foreign.has(name);

  const toHandlers = namesOf(['express', 'connect'].map((entry) => ofPackage(`arbor-express/${entry}`, 'toHandler')));
  const moved = madeBy(toHandlers);
  const results = definedAs(({ callee }) => callee);

  const wrappers = new Map<string, Definition['forwards']>();
  for (const name of namesOf([ofPackage('express-async-handler')]))
    wrappers.set(name, { needsPromise: false, hasOwnTypes: false });
  for (const { forwards, places } of definitions)
    for (const name of forwards ? namesOf(places) : []) wrappers.set(name, forwards);

  const texts = new Map<string, string | undefined>();
  for (const { text, places } of definitions)
    for (const name of text ? namesOf(places) : []) texts.set(name, texts.has(name) ? undefined : text);

  return {
    isOnRouter: ({ file, router, hint }) =>
      routers.has(nameOf(router)) ||
      hint === 'typed' ||
      (hint === 'named' && !hasLookalike(file) && mayBeRouter(nameOf(router))),
    routerAt: (place) => routers.get(nameOf(place)),
    textAt: (place) => texts.get(nameOf(place)),
    isToHandler: (callee) => callee !== undefined && toHandlers.has(nameOf(callee)),
    hasMoved: (place) => moved.has(nameOf(place)),
    isResult: (place) => results.has(nameOf(place)),
    isFactory(callee) {
      const made = callee && !wrappers.has(nameOf(callee)) ? flow.functionsAt([...callee, '@result']) : [];
      return made.some(({ isWrapping }) => !isWrapping);
    },
    forwarding: (wrapper) => wrappers.get(nameOf(wrapper)),
  };
}
