// Whether a method of `res` is still Express's own. Only then may Arbor do its work in its place.
import type { ServerResponse } from 'node:http';
import { onFirstUse } from '../http/on-first-use';
import { unwrapped } from './wrappers';

const crypto = onFirstUse<typeof import('node:crypto')>(() => require('node:crypto'));

// The start of the SHA-256 of each method's whole source, in Express 4.18 to 5.3. Any other text, such as that of a
// bundled or later Express, counts as the app's own code: it is called, and never skipped.
const SOURCES = {
  json: ['cb5763b852bcfc4d', 'e05635511dfd9da6'],
  send: ['9ba41bc49f69b73d', 'ab7ba6e82db42293', '09a48e7ce42aab97', '80ddf848fa35a6f3'],
};
type Name = keyof typeof SOURCES;

const verdicts = { json: new WeakMap<object, boolean>(), send: new WeakMap<object, boolean>() };

/** Whether a call of `res[name]`, or of `method` in its place, would run Express's own code and no other. */
export function isOwnMethod(res: ServerResponse, name: Name, method = unwrapped(res, name)): boolean {
  const known = verdicts[name].get(method);
  if (known !== undefined) return known;
  // Middleware makes a new wrapper for each request, which is not worth a hash.
  if (Object.getPrototypeOf(res)?.[name] !== method) return false;
  const hash = crypto().createHash('sha256').update(Function.prototype.toString.call(method)).digest('hex');
  const isOwn = SOURCES[name].includes(hash.slice(0, 16)) && standsInExpress(method);
  verdicts[name].set(method, isOwn);
  return isOwn;
}

/** An exact copy in the app may call other helpers. Without a `this` these methods throw at once, which shows their file. */
function standsInExpress(method: () => unknown): boolean {
  try {
    method.call(null);
    return false;
  } catch (error) {
    return /^.*\n.*[\\/]lib[\\/]response\.js:/.test(String((error as Error).stack));
  }
}
