import { addTo } from '../../../lists/groups';
import { memoized } from '../../../lists/memoized';
import type { Position } from '../../project/nodes';
import { ANY_FILE, PACKAGE } from '../../project/project';
import type { CallFact, Definition, FunctionValue, ListedArgument, Module, Passing, Use, Wrapping } from './facts';
import { nameOf, prefixesOf, type Place } from './places';
import { placesOf } from './routes';
import { search, type SearchResult } from './search';

type ByPlace<Item> = Map<string, Item[]>;

/** The values that a place can hold. Unless `isComplete`, there may be others. */
export interface PossibleValues {
  values: Definition[];
  /** What comes from a package, such as `['package:express', 'Router', '@result']`. */
  fromPackages: Place[];
  /** Every place that those come through. */
  sources: Place[];
  isComplete: boolean;
}

/** Every place that a value flows to, with the wrappers and router calls that it reaches. */
export interface Traced extends SearchResult {
  wrappings: Wrapping[];
  listed: ListedArgument[];
}

/** Picks the wrappers where tracing continues at the call's result, instead of inside the wrapper. */
export type WrapperFilter = (wrapping: Wrapping) => boolean;

/** The project's data-flow graph: for each place, where its values come from, where they go and how they are used. */
export class Flow {
  /** The files that a path may load which is worked out at run time. */
  readonly loadedByPath = new Set<string>();
  /** Every argument of every router call. */
  readonly listed: ListedArgument[] = [];
  private readonly listedByPlace = new Map<string, ListedArgument>();
  private readonly forward: ByPlace<Place> = new Map();
  private readonly backward: ByPlace<Place> = new Map();
  private readonly defined: ByPlace<Definition> = new Map();
  private readonly methods: ByPlace<FunctionValue> = new Map();
  private readonly passed: ByPlace<Passing> = new Map();
  private readonly wrapped: ByPlace<Wrapping> = new Map();
  private readonly used: ByPlace<Position> = new Map();
  private readonly inspected: ByPlace<Use> = new Map();
  private readonly called: ByPlace<CallFact> = new Map();
  private readonly calledOn: ByPlace<Use> = new Map();
  private readonly bound = new Set<string>();
  private readonly lent = new Set<string | undefined>();
  private readonly annotated = new Set<string>();
  private readonly unknown = new Set<string>();
  private readonly parameters = new Map<string, { owner: FunctionValue; index: number }>();
  private readonly files = new Set<string>();
  private readonly sources = new Map<string, SearchResult>();

  constructor(modules: Module[]) {
    for (const module of modules) this.add(module);
    const read = modules.flatMap(({ aliases, uses, calls, passed }) => [
      ...aliases.map(([[root]]) => root),
      ...[...uses, ...calls, ...passed].map(({ place: [root] }) => root),
    ]);
    // `require('./jobs/' + name)` may give any file of that folder.
    for (const root of new Set(read.filter((each) => each.startsWith(ANY_FILE) && each !== ANY_FILE)))
      for (const file of this.files)
        if (file.startsWith(root.slice(ANY_FILE.length))) {
          addTo(this.forward, file, [root]);
          this.loadedByPath.add(file);
        }
  }

  /** Follows a value from its first places. With `through`, it goes on from a wrapper's argument to its result. */
  trace(starts: Place[], through?: WrapperFilter): Traced {
    const { places, isCut } = search(starts, (name, isWhole) => [
      ...(this.forward.get(name) ?? []),
      ...(this.passed.get(name) ?? []).flatMap((each) =>
        isWhole && each.wrapping && through?.(each.wrapping) ? each.wrapping.results : (this.targetsOf(each) ?? []),
      ),
    ]);
    const wrappings = places.flatMap((place) => this.wrappingsOf(place)).filter((each) => through?.(each));
    return { places, isCut, wrappings, listed: [...new Set(places.flatMap((place) => this.listedAt(place) ?? []))] };
  }

  /** The argument of a router call that a place is, if any. */
  listedAt(place: Place): ListedArgument | undefined {
    return this.listedByPlace.get(nameOf(place));
  }

  /** Every place that the value at one may have come from. `more` gives further steps back from a place's name. */
  sourcesOf(place: Place, more?: (name: string) => Place[]): SearchResult {
    if (more) return search([place], (name) => [...(this.backward.get(name) ?? []), ...more(name)]);
    const found = this.sources.get(nameOf(place)) ?? search([place], (name) => this.backward.get(name) ?? []);
    this.sources.set(nameOf(place), found);
    return found;
  }

  /** The values that a search for sources ends at. A parameter is unknown unless `isGiven` says it was traced. */
  heldAt({ places, isCut }: SearchResult, isGiven: (name: string) => boolean = () => false): PossibleValues {
    const values = [...new Set(places.flatMap((place) => this.defined.get(nameOf(place)) ?? []))];
    const own = values.filter(({ kind }) => kind !== 'call' && kind !== 'new');
    // A class that extends one of a package's has its own members first.
    const isInherited = (place: Place): boolean =>
      place.slice(0, -1).includes('@new') && places.some((each) => each[1] === '@new' && !isOfPackage(each));
    const isOpen = (place: Place): boolean =>
      !(place[0].includes('#') || this.files.has(place[0]) || isOfPackage(place)) ||
      prefixesOf(place)
        .map(nameOf)
        .some((name) => this.unknown.has(name) || (this.parameters.has(name) && !isGiven(name)));
    const fromPackages = places.filter(
      (place) =>
        isOfPackage(place) &&
        !(isInherited(place) && (own.length > 0 || places.some((each) => isOfPackage(each) && !isInherited(each)))),
    );
    return { values, fromPackages, sources: places, isComplete: !isCut && !places.some(isOpen) };
  }

  /** The functions that a place may hold. */
  functionsAt(place: Place): FunctionValue[] {
    return functionsIn(this.heldAt(this.sourcesOf(place)));
  }

  /** The calls with one argument whose result a place may hold. */
  wrappingsAt(place: Place): Wrapping[] {
    return this.sourcesOf(place).places.flatMap((each) => this.wrapped.get(nameOf(each)) ?? []);
  }

  /** The calls with one argument that a place is given to. */
  wrappingsOf(place: Place): Wrapping[] {
    return (this.passed.get(nameOf(place)) ?? []).flatMap(({ wrapping }) => wrapping ?? []);
  }

  /** The function whose parameter a name is. */
  parameterAt(name: string): { owner: FunctionValue; index: number } | undefined {
    return this.parameters.get(name);
  }

  isAnnotated(place: Place): boolean {
    return this.annotated.has(nameOf(place));
  }

  isBound(place: Place): boolean {
    return this.bound.has(nameOf(place));
  }

  /** Whether a method of this name is anywhere bound to another object than its own. */
  isLent(name: string | undefined): boolean {
    return this.lent.has(name);
  }

  /** Where a place is called. */
  callsOf(place: Place): CallFact[] {
    return this.called.get(nameOf(place)) ?? [];
  }

  /** Where a place, or something that holds it, is read for anything but a call. */
  usesOf(place: Place, through?: WrapperFilter): Position[] {
    // A list's own methods, such as `map`, reach its items.
    const ofLists = place.flatMap(
      (step, at) => (step === '@last' && this.calledOn.get(nameOf(place.slice(0, at)))) || [],
    );
    const own = [...ofLists, ...(this.inspected.get(nameOf(place)) ?? []), ...this.escapesOf(place, through)];
    return [...own, ...prefixesOf(place.slice(0, -1)).flatMap((holder) => this.escapesOf(holder))];
  }

  /** Where a place itself goes to code that can't be followed. A route or `use` that lists it is such code. */
  escapesOf(place: Place, through?: WrapperFilter): Position[] {
    const isLost = (each: Passing): boolean => !(each.wrapping && through?.(each.wrapping)) && !this.targetsOf(each);
    return [...(this.used.get(nameOf(place)) ?? []), ...(this.passed.get(nameOf(place)) ?? []).filter(isLost)];
  }

  private add(module: Module): void {
    this.files.add(module.file);
    for (const [from, to] of module.aliases) {
      addTo(this.forward, nameOf(from), to);
      addTo(this.backward, nameOf(to), from);
    }
    for (const call of [...module.routes, ...module.middleware])
      for (const listed of call.routeArgs.map((routeArg) => ({ routeArg, call }))) {
        this.listed.push(listed);
        addTo(this.used, nameOf(listed.routeArg.place), listed.routeArg);
        for (const place of placesOf(listed.routeArg)) this.listedByPlace.set(nameOf(place), listed);
      }
    for (const use of module.uses) addTo(this.used, nameOf(use.place), use);
    for (const use of module.inspected) addTo(this.inspected, nameOf(use.place), use);
    for (const use of module.passed) {
      addTo(this.passed, nameOf(use.place), use);
      if (use.index === 'this') this.lent.add(use.callee.at(-1));
      if (use.wrapping) for (const result of use.wrapping.results) addTo(this.wrapped, nameOf(result), use.wrapping);
    }
    for (const call of module.calls) {
      const [holder, method] = [nameOf(call.place.slice(0, -1)), call.place.at(-1)];
      addTo(this.calledOn, holder, call);
      if (method === 'bind') addTo(this.used, holder, call);
      else if (method === 'call' || method === 'apply') addTo(this.called, holder, { ...call, args: undefined });
      else addTo(this.called, nameOf(call.place), call);
    }
    for (const place of module.bound) this.bound.add(nameOf(place));
    for (const place of module.annotated) this.annotated.add(nameOf(place));
    for (const place of module.unknown) this.unknown.add(nameOf(place));
    for (const value of module.definitions) {
      for (const place of value.places) addTo(this.defined, nameOf(place), value);
      if (value.kind !== 'function') continue;
      for (const place of value.places) if (place.length > 1) addTo(this.methods, place[place.length - 1], value);
      value.parameters.forEach((place, index) => place && this.parameters.set(place[0], { owner: value, index }));
    }
  }

  /** The parameters that an argument goes to, if all of them are known. */
  private readonly targetsOf = memoized(({ callee, index }: Passing): Place[] | undefined => {
    if (index === 'this') {
      // A method of an object that came by a parameter may be any of that name.
      const known = this.functionsAt(callee);
      const found = known.length > 0 ? known : this.methods.get(callee[callee.length - 1]);
      return found?.flatMap(({ thisPlace }) => (thisPlace ? [thisPlace] : []));
    }
    const targets = onlyFunctions(this.heldAt(this.sourcesOf(callee)))?.map(({ parameters }) => parameters[index]);
    return targets?.every((each) => each !== undefined) ? targets : undefined;
  });
}

/** Whether a place is a package's export, or something in it. */
export const isOfPackage = ([root]: Place): boolean => root.startsWith(PACKAGE);

/** The functions among what a place may hold. */
export function functionsIn({ values }: PossibleValues): FunctionValue[] {
  return values.filter((each) => each.kind === 'function');
}

/** The values that are defined in the source. Calls are skipped, since their results are among the others. */
export function writtenIn({ values }: PossibleValues): Definition[] {
  return values.filter(({ kind }) => kind !== 'call');
}

/** The functions at a place, if it is sure to hold one of them. */
export function onlyFunctions(held: PossibleValues): FunctionValue[] | undefined {
  const found = functionsIn(held);
  const isSure = held.isComplete && held.fromPackages.length === 0 && found.length === writtenIn(held).length;
  return isSure && found.length > 0 ? found : undefined;
}

/** Whether all that a place can hold comes from packages. */
export function isFromPackage(held: PossibleValues): boolean {
  return held.isComplete && held.fromPackages.length > 0 && writtenIn(held).every(({ kind }) => kind === 'new');
}
