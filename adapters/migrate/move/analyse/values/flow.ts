import { addTo } from '../../../lists/groups';
import { ANY_FILE, PACKAGE } from '../../project/project';
import type { Definition, Module, Passing, Position, Use } from './facts';
import { nameOf, type Place } from './places';

// Code such as `node = node.next` gives a value no end of places. One that has too many counts as used anywhere.
const DEEPEST = 7;
const MOST_PLACES = 5000;
const ANYWHERE: Use = { place: ['anywhere'], file: '', line: 0, start: 0 };

type ByPlace<Item> = Map<string, Item[]>;

/** Where values go and where they come from, across all files. */
export class Flow {
  private readonly forward: ByPlace<Place> = new Map();
  private readonly backward: ByPlace<Place> = new Map();
  private readonly passed: ByPlace<Passing> = new Map();
  private readonly functions: ByPlace<Definition> = new Map();
  private readonly methods: ByPlace<Definition> = new Map();
  private readonly used: ByPlace<Use> = new Map([[nameOf(ANYWHERE.place), [ANYWHERE]]]);
  private readonly inspected: ByPlace<Use> = new Map();
  private readonly called: ByPlace<Use> = new Map();
  private readonly calledOn: ByPlace<Use> = new Map();
  private readonly bound = new Set<string>();
  /** The places that may hold what no definition shows. */
  private readonly open = new Set<string>();
  private readonly parameters = new Set<string>();
  private readonly sources = new Map<string, Place[]>();

  constructor(modules: Module[]) {
    const roots = new Set<string>();
    for (const module of modules) {
      this.add(module);
      const { aliases, uses, called, passed, routes } = module;
      const read = [
        ...aliases.map(([from]) => from),
        ...[...uses, ...called, ...passed].map(({ place }) => place),
        ...routes.map(({ handler }) => handler),
      ];
      for (const place of read) if (place?.[0].startsWith(ANY_FILE) && place[0] !== ANY_FILE) roots.add(place[0]);
    }
    // `require('./jobs/' + name)` may give any file of that folder.
    for (const root of roots)
      for (const { file } of modules)
        if (file.startsWith(root.slice(ANY_FILE.length))) addTo(this.forward, file, [root]);
  }

  /** Every place that a value gets to from these. With `intoCalls`, it goes into the project's own functions too. */
  reach(starts: Place[], intoCalls = false): Place[] {
    return search(starts, (name) => {
      const passings = intoCalls ? (this.passed.get(name) ?? []) : [];
      return [...(this.forward.get(name) ?? []), ...passings.flatMap((each) => this.targetsOf(each) ?? [])];
    });
  }

  /** The functions that a place may hold. */
  functionsAt(place: Place): Definition[] {
    return [...new Set(this.sourcesOf(place).flatMap((each) => this.functions.get(nameOf(each)) ?? []))];
  }

  /** Whether it may also hold something else, such as a package's function. */
  isOpaque(place: Place): boolean {
    const isUnknown = ([root]: Place): boolean =>
      root.startsWith(PACKAGE) || root.startsWith(ANY_FILE) || root === ANYWHERE.place[0];
    return this.sourcesOf(place).some(
      (each) => (isUnknown(each) && !each.includes('@new')) || this.open.has(nameOf(each)),
    );
  }

  /** The functions at a place, if those are all that it can hold. */
  knownAt(place: Place): Definition[] | undefined {
    const found = this.functionsAt(place);
    const isGiven = this.sourcesOf(place).some(([root]) => this.parameters.has(root));
    return found.length === 0 || isGiven || this.isOpaque(place) || found.some(({ wrapper }) => wrapper)
      ? undefined
      : found;
  }

  addUse(use: Use): void {
    addTo(this.used, nameOf(use.place), use);
  }

  isBound(place: Place): boolean {
    return this.bound.has(nameOf(place));
  }

  /** Where a place is called. */
  callsOf(place: Place): Position[] {
    return this.called.get(nameOf(place)) ?? [];
  }

  /** Where a place, or something that holds it, is read for anything but a route or a call. */
  useOf(place: Place): Position | undefined {
    // A list's own methods, such as `map`, reach its items.
    const ofList = place.at(-1) === '@last' ? this.calledOn.get(nameOf(place.slice(0, -1))) : undefined;
    return (
      (ofList ?? this.inspected.get(nameOf(place)))?.[0] ??
      place.map((_, at) => this.ownUseOf(place.slice(0, at + 1))).find(Boolean)
    );
  }

  /** Where a place itself is read for anything but a route or a call. */
  ownUseOf(place: Place): Position | undefined {
    const name = nameOf(place);
    return this.used.get(name)?.[0] ?? this.passed.get(name)?.find((each) => !this.targetsOf(each));
  }

  private add({ aliases, uses, inspected, called, passed, bound, opaque, definitions }: Module): void {
    for (const [from, to] of aliases) {
      addTo(this.forward, nameOf(from), to);
      addTo(this.backward, nameOf(to), from);
    }
    for (const use of uses) this.addUse(use);
    for (const use of inspected) addTo(this.inspected, nameOf(use.place), use);
    for (const use of passed) addTo(this.passed, nameOf(use.place), use);
    for (const use of called) {
      const holder = nameOf(use.place.slice(0, -1));
      addTo(this.calledOn, holder, use);
      if (use.place.at(-1) === 'bind') addTo(this.used, holder, use);
      else addTo(this.called, /^(?:call|apply)$/.test(use.place.at(-1)!) ? holder : nameOf(use.place), use);
    }
    for (const place of bound) this.bound.add(nameOf(place));
    for (const place of opaque) this.open.add(nameOf(place));
    for (const definition of definitions.filter(({ index }) => index !== undefined)) {
      for (const place of definition.places) addTo(this.functions, nameOf(place), definition);
      for (const place of definition.places) if (place.length > 1) addTo(this.methods, place.at(-1)!, definition);
      for (const place of definition.parameters!) if (place) this.parameters.add(place[0]);
    }
  }

  /** Every place that the value at one may have come from. */
  sourcesOf(place: Place): Place[] {
    const name = nameOf(place);
    if (!this.sources.has(name))
      this.sources.set(
        name,
        search([place], (each) => this.backward.get(each) ?? []),
      );
    return this.sources.get(name)!;
  }

  /** The parameters that an argument goes to, if they are known. */
  private targetsOf({ callee, index }: Passing): Place[] | undefined {
    // A method of an object that came by a parameter may be any of that name.
    const bound = (): Definition[] | undefined =>
      this.functionsAt(callee).length > 0 ? this.functionsAt(callee) : this.methods.get(callee.at(-1)!);
    const found = index === 'this' ? bound() : this.knownAt(callee);
    if (!found?.length) return undefined;
    if (index === 'this') return found.flatMap(({ thisPlace }) => (thisPlace ? [thisPlace] : []));
    const targets = found.map(({ parameters }) => parameters![index]);
    return targets.includes(undefined) ? undefined : (targets as Place[]);
  }
}

/** Every place that follows from these, where a step for a place is one for its members too. */
function search(starts: Place[], stepsFrom: (name: string) => Place[]): Place[] {
  const found = new Map(starts.map((place) => [nameOf(place), place]));
  for (const place of found.values()) {
    if (found.size > MOST_PLACES + 20 * starts.length) return [...found.values(), ANYWHERE.place];
    let name = '';
    for (let length = 1; length <= place.length; length++) {
      name = length === 1 ? place[0] : `${name}\0${place[length - 1]}`;
      for (const to of stepsFrom(name)) {
        const next = [...to, ...place.slice(length)];
        if (next.length <= DEEPEST && !found.has(nameOf(next))) found.set(nameOf(next), next);
      }
    }
  }
  return [...found.values()];
}
