import { addTo } from '../../lists/groups';
import { nameOf, type Place } from './places';
import type { Module } from './facts';

// Code such as `node = node.next` gives a value no end of places. One that has too many counts as used anywhere.
const DEEPEST = 6;
const MOST_PLACES = 5000;
const ANYWHERE: Place = ['anywhere'];

/** Where values go, across all files. */
export class Flow {
  private readonly forward = new Map<string, Place[]>();
  private readonly used = new Set([nameOf(ANYWHERE)]);
  private readonly calledOn = new Set<string>();
  private readonly called = new Set<string>();

  constructor(modules: Module[]) {
    for (const { aliases, called, uses } of modules) {
      for (const [from, to] of aliases) addTo(this.forward, nameOf(from), to);
      for (const place of uses) this.used.add(nameOf(place));
      for (const place of called) {
        this.calledOn.add(nameOf(place.slice(0, -1)));
        if (/^(?:bind|call|apply)$/.test(place.at(-1)!)) this.used.add(nameOf(place.slice(0, -1)));
        else this.called.add(nameOf(place));
      }
    }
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

  /** Whether a place, or something that holds it, is read for anything but a route. */
  isUsed(place: Place): boolean {
    // A list's own methods, such as `map`, reach its items.
    const isListUsed = place.at(-1) === '@last' && this.calledOn.has(nameOf(place.slice(0, -1)));
    return (
      isListUsed ||
      this.called.has(nameOf(place)) ||
      place.some((_, at) => this.used.has(nameOf(place.slice(0, at + 1))))
    );
  }
}
