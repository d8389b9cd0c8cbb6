import type { IncomingMessage, ServerResponse } from 'node:http';

/**
 * Express swaps the prototypes of `req` and `res`. From then on V8 makes a new hidden class for each property added
 * to each request, so every inline cache misses, in Node's own code too. Deleting a property turns an object into
 * a dictionary, whose class is shared. The property is put back: only the order of keys changes.
 */
export function toDictionaryMode(req: IncomingMessage, res: ServerResponse): void {
  readd(req, 'httpVersion');
  readd(res, 'sendDate');
}

function readd<T extends object>(object: T, key: keyof T): void {
  const value = object[key];
  delete object[key];
  object[key] = value;
}
