// Express swaps the prototype of `res`, and from then on V8 makes a new hidden class for each property that is added to
// it. One more swap costs as much as one property, where the guard's wrappers are fourteen. That gains a moved handler 15%.
import type { ServerResponse } from 'node:http';
import type { Method } from './pending';

// These return before they are done, and `pipe` calls `on`.
const DEFERRING = ['render', 'sendFile', 'on'];
// Until the headers have left, the response's own state tells all that these did.
const WRITING = ['status', 'setHeader', 'setHeaders', 'appendHeader', 'removeHeader', 'writeHead', 'write', 'end'];

type Methods = Record<string, Method>;

const tripwires = new WeakMap<object, object>();
// An event, as a WeakMap from responses would keep each of them for a full collection.
const TRIP = Symbol('trip');

/** Has `onTrip` called once, before the first call on `res` that needs watching. */
export function arm(res: ServerResponse, onTrip: () => void): void {
  if (isArmed(res)) {
    trip(res);
    return onTrip();
  }
  const parent = Object.getPrototypeOf(res) as Methods;
  if (!tripwires.has(parent)) tripwires.set(parent, createTripwire(parent));
  res.on(TRIP, onTrip);
  Object.setPrototypeOf(res, tripwires.get(parent)!);
}

/** Whether nothing has tripped it, nor swapped the prototype again. */
export function isArmed(res: ServerResponse): boolean {
  const prototype = Object.getPrototypeOf(res);
  return tripwires.get(Object.getPrototypeOf(prototype)) === prototype;
}

/** Trips it now, if it has not been. */
export function trip(res: ServerResponse): void {
  if (isArmed(res)) Object.setPrototypeOf(res, Object.getPrototypeOf(Object.getPrototypeOf(res)));
  const listeners = res.listeners(TRIP);
  res.removeAllListeners(TRIP);
  for (const onTrip of listeners) onTrip();
}

function createTripwire(parent: Methods): object {
  const tripwire = Object.create(parent);
  for (const name of [...DEFERRING, ...WRITING].filter((each) => each in parent)) {
    const alwaysTrips = DEFERRING.includes(name);
    function value(this: ServerResponse & Methods, ...args: unknown[]): unknown {
      if (!(alwaysTrips || this.headersSent) || !isArmed(this)) return parent[name].apply(this, args);
      // The call came through a wrapper of someone else's, which must not see it twice.
      const isWrapped = Object.hasOwn(this, name);
      trip(this);
      return (isWrapped ? parent : this)[name].apply(this, args);
    }
    Object.defineProperty(tripwire, name, { value, writable: true, configurable: true });
  }
  return tripwire;
}
