import { addTo } from '../../lists/groups';
import { nameOf, type Place } from './places';
import { ANY_FILE } from '../project/project';
import type { Module, Position } from './facts';

// Code such as `node = node.next` gives a value no end of places. One that has too many counts as used anywhere.
const DEEPEST = 6;
const MOST_PLACES = 5000;
const ANYWHERE: Place = ['anywhere'];

/** Where values go, across all files. */
export class Flow {
  private readonly forward = new Map<string, Place[]>();
  private readonly used = new Map<string, Position>([[nameOf(ANYWHERE), { file: '', line: 0, start: 0 }]]);
  private readonly calledOn = new Map<string, Position>();
  private readonly called = new Map<string, Position>();

  constructor(modules: Module[]) {
    const roots = new Set<string>();
    for (const { aliases, called, uses, inspected, routes } of modules) {
      for (const [from, to] of aliases) addTo(this.forward, nameOf(from), to);
      for (const use of uses) this.used.set(nameOf(use.place), use);
      for (const use of inspected) this.called.set(nameOf(use.place), use);
      for (const use of called) {
        const { place } = use;
        this.calledOn.set(nameOf(place.slice(0, -1)), use);
        if (/^(?:bind|call|apply)$/.test(place.at(-1)!)) this.used.set(nameOf(place.slice(0, -1)), use);
        else this.called.set(nameOf(place), use);
      }
      const read = [
        ...aliases.map(([from]) => from),
        ...[...uses, ...called].map(({ place }) => place),
        ...routes.map(({ handler }) => handler),
      ];
      for (const place of read) if (place?.[0].startsWith(ANY_FILE)) roots.add(place[0]);
    }
    // `require('./jobs/' + name)` may give any file of that folder.
    for (const root of roots)
      for (const { file } of root === ANY_FILE ? [] : modules)
        if (file.startsWith(root.slice(ANY_FILE.length))) addTo(this.forward, file, [root]);
  }

  /** Every place that a value gets to from these. */
  reach(starts: Place[]): Place[] {
    const found = new Map(starts.map((place) => [nameOf(place), place]));
    for (const place of found.values()) {
      if (found.size > MOST_PLACES + 20 * starts.length) return [...found.values(), ANYWHERE];
      for (let length = 1; length <= place.length; length++) {
        for (const to of this.forward.get(nameOf(place.slice(0, length))) ?? []) {
          const next = [...to, ...place.slice(length)];
          if (next.length <= DEEPEST && !found.has(nameOf(next))) found.set(nameOf(next), next);
        }
      }
    }
    return [...found.values()];
  }

  /** Where a place, or something that holds it, is read for anything but a route. */
  useOf(place: Place): Position | undefined {
    // A list's own methods, such as `map`, reach its items.
    const ofList = place.at(-1) === '@last' ? this.calledOn.get(nameOf(place.slice(0, -1))) : undefined;
    return (
      ofList ??
      this.ownUseOf(place) ??
      place.map((_, at) => this.used.get(nameOf(place.slice(0, at + 1)))).find(Boolean)
    );
  }

  /** The same for the place alone. */
  ownUseOf(place: Place): Position | undefined {
    return this.called.get(nameOf(place)) ?? this.used.get(nameOf(place));
  }
}
