import type { IncomingMessage, ServerResponse } from 'node:http';

/** The key of a request that needs no help: it has had it, or was made with its app's prototype. */
export const SETTLED: unique symbol = Symbol.for('arbor-express.settled');

// V8 13, in Node 24, keeps the hidden classes of an object whose prototype was swapped.
const PAYS = Number.parseInt(process.versions.v8) < 13;

/**
 * Express swaps the prototypes of `req` and `res`. From then on an older V8 makes a new hidden class for each property
 * added to each request, so every inline cache misses, in Node's own code too. Deleting a property turns an object
 * into a dictionary, whose class is shared. The property is put back: only the order of keys changes.
 * On Node 20 that gains `toRouter` 36%.
 */
export function toDictionaryMode(req: IncomingMessage & { [SETTLED]?: boolean }, res: ServerResponse): void {
  if (!PAYS || req[SETTLED]) return;
  readd(req, 'httpVersion');
  readd(res, 'sendDate');
  req[SETTLED] = true;
}

function readd<T extends object>(object: T, key: keyof T): void {
  const value = object[key];
  // Under HTTP/2 these are accessors of the prototype.
  if (!Object.hasOwn(object, key)) return;
  delete object[key];
  object[key] = value;
}
