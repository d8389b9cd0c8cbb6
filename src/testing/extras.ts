// Options that are none of ours go on the request, as middleware would have put them there.
import type { IncomingMessage } from 'node:http';
import { hasFields } from '../body/fields';
import { define } from '../errors/define';

// What other test clients call `url`.
const SYNONYMS = ['path', 'uri'];

/** Options, and more properties for the request, such as `user` or `socket: { remoteAddress }`. */
export type WithExtras<Options> = Options | (Options & Record<string, unknown>);

/** Takes the extras out of options. A near miss of a name in `known` stays in, to be refused. */
export function splitExtras<Options>(options: Options, known: readonly string[]): [Options, object] {
  if (!hasFields(options)) return [options, {}];
  const isOurs = ([key]: [string, unknown]): boolean =>
    SYNONYMS.includes(key) || known.some((name) => isNear(key.toLowerCase(), name.toLowerCase()));
  const entries = Object.entries(options);
  const extras = entries.filter((entry) => !isOurs(entry));
  if (extras.length === 0) return [options, {}];
  const own = Object.fromEntries(entries.filter(isOurs));
  // Fastify's name for the body. It stays on the request too, since express-jwt can be told to keep its claims there.
  if (own.body === undefined && !/^(?:GET|HEAD)$/i.test(String(own.method ?? 'GET'))) own.body = options.payload;
  const { cookies, ...others } = Object.fromEntries(extras);
  if (hasFields(cookies)) own.cookies = cookies;
  // cookie-parser skips a request that has `req.cookies`, and would check no signature.
  const isSigned = Object.values(own.cookies ?? {}).some((value) => String(value).startsWith('s:'));
  return [own as Options, isSigned ? others : Object.fromEntries(extras)];
}

/** Puts extras on a request. The fields of `socket` are added to the real one, which the response needs. */
export function applyExtras(req: IncomingMessage, extras: object): void {
  for (const [key, value] of Object.entries(extras)) {
    // Express has getters without setters, such as `ip` and `query`.
    if (key !== 'socket' && key !== 'connection') define(req, key, value);
    else for (const [name, field] of Object.entries(value ?? {})) define(req.socket, name, field);
  }
}

/** Whether at most one letter is added, missing, changed, or swapped with the next. */
function isNear(one: string, other: string): boolean {
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  const [a, b] = [one.slice(at), other.slice(at)];
  const isSwap = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return a.slice(1) === b.slice(1) || a.slice(1) === b || a === b.slice(1) || isSwap;
}
