// Tells whether a method of `res` is still Express's own. Such a method sends before it returns and shows its value to no
// other code, so Arbor need not watch it, and may do its work directly. Any other method is watched and called.
import { onFirstUse } from '../http/on-first-use';

/** A method of `res`. */
export type Method = (...args: unknown[]) => unknown;

/** A response, as far as its methods go. */
export type Methods = Record<string, Method>;

const crypto = onFirstUse<typeof import('node:crypto')>(() => require('node:crypto'));

// The start of the SHA-256 of each method's whole source, in Express 4.18 to 5.3. Any other text, such as that of a
// minified or later Express, counts as the app's own code.
const SOURCES = {
  get: ['cf3e7e53e18fdf7a'],
  json: ['cb5763b852bcfc4d', 'e05635511dfd9da6'],
  jsonp: ['cd0a51a47d6eb1e3', '9563e4cd1927a53a'],
  redirect: ['51bed60ddfb1d7b5', '17171ece2e320381', '4963639420c564a1', '04e21353227178d8', '15c261cf3e88f49a'],
  send: ['9ba41bc49f69b73d', 'ab7ba6e82db42293', '09a48e7ce42aab97', '80ddf848fa35a6f3'],
  sendStatus: ['46189b9e5e8f246e', 'c096a0e306fcd902'],
  set: ['62ccb6a09444eda0', '82bc97d7a95f0ad0'],
  type: ['e5d62b33c89fbcd1', 'fbe0e52e246fd5df'],
};

/** The methods that can be told from the app's own. */
export type MethodName = keyof typeof SOURCES;

/** Which of Express's methods a function is, or `false` for none. */
const identities = new WeakMap<Method, string | false>();

/** Whether `method`, which is `res[name]`, is Express's own code and no other. */
export function isExpressMethod(res: object, name: MethodName, method: unknown): boolean {
  const known = identities.get(method as Method);
  if (known !== undefined) return known === name;
  // Middleware makes a new wrapper for each request, which is not worth a hash.
  if (typeof method !== 'function' || Object.hasOwn(res, name)) return false;
  identities.set(method as Method, identify(method as Method));
  return isExpressMethod(res, name, method);
}

function identify(method: Method): string | false {
  const hash = crypto().createHash('sha256').update(Function.prototype.toString.call(method)).digest('hex');
  const name = Object.entries(SOURCES).find(([, hashes]) => hashes.includes(hash.slice(0, 16)))?.[0];
  return name && (name !== 'json' || writesPlainJson(method)) ? name : false;
}

/** An app may paste the text of `res.json` beside a serializer of its own, so the method is tried out. */
function writesPlainJson(json: Method): boolean {
  const sample = { text: '<é>', list: [1, null, undefined], date: new Date(0), set: new Set([1]) };
  const res = { app: { get: () => undefined }, get: () => 'application/json', send: (text: string) => text };
  try {
    return json.call(res, sample) === JSON.stringify(sample);
  } catch {
    return false;
  }
}
