// Warnings of mistakes in a rewritten handler that show only when a request comes. Each is logged once for its route.
import { isDeepStrictEqual } from 'node:util';
import { statusSetOn } from '../http/head';
import { mediaType } from '../http/header-values';
import type { BranchScope } from '../model/compile';
import { printable } from '../model/logger';
import { wrappedOf } from '../model/traits';
import type { Exchange } from './exchange';

// Clients choose the field names, so their number and their length are limited.
const MAX_FIELDS = 20;
const MAX_NAME_LENGTH = 64;

const warned = new WeakMap<BranchScope, string[]>();
const quoted = (name: string): string => JSON.stringify(name.slice(0, MAX_NAME_LENGTH));

function warnOnce({ scope, bundle }: Exchange, topic: string, text: string): void {
  const topics = warned.get(scope) ?? [];
  if (topics.includes(topic)) return;
  warned.set(scope, [...topics, topic]);
  const { route } = bundle;
  scope.log.write('warn', [printable(`${route ? `Route ${route.method} ${route.url}` : 'An action'}: ${text}`)]);
}

/** Warns that `getBody` cut a repeated field or an array, once for each field. */
export function warnOfTruncation(exchange: Exchange, field: string, isForm: boolean): void {
  const count = warned.get(exchange.scope)?.filter((topic) => topic.startsWith('"')).length;
  const name = quoted(field);
  const text =
    `getBody cut the ${isForm ? 'repeated form field' : 'JSON array'} ${name} to its first value. ` +
    `To keep it whole, pass arrays: [${name}], ${isForm ? '' : 'a schema, '}or skipNormalize: true.` +
    (count === MAX_FIELDS - 1 ? ' No more fields of this route will be named.' : '');
  if (count !== MAX_FIELDS) warnOnce(exchange, name, text);
}

/** Warns that `getBody` left a body unread because the app's parsers did. */
export function warnOfSkippedBody(exchange: Exchange): void {
  const type = quoted(mediaType(exchange.host.req.headers['content-type'] ?? ''));
  const text =
    `getBody gave no fields for a body of type ${type}, since the app's parsers passed it over. ` +
    'To take that type, add its parser, such as express.urlencoded(), before your validators. ' +
    'For an upload pass multipart: true, and for the bytes raw: true.';
  warnOnce(exchange, 'passed over', text);
}

/** Warns of a cookie that is to last longer than any browser keeps one. */
export function warnOfLongCookie(exchange: Exchange, name: string, maxAge: number): void {
  const text =
    `the cookie ${quoted(name)} has a maxAge of ${Math.round(maxAge / 86_400)} days. ` +
    'It is in seconds here, and in milliseconds on Express: divide it by 1000.';
  warnOnce(exchange, 'long cookie', text);
}

/** Warns of an empty 200 from a last action that returned nothing, and set no status or header either. */
export function warnOfNoAnswer(exchange: Exchange): void {
  const { host, route, response, queue, headersBeforeLast: before } = exchange;
  const last = queue.actions.at(-1);
  if (!route || !last || wrappedOf(last) || response.hasStarted || response.isAnswered) return;
  const hasSetHead =
    statusSetOn(host.res) !== undefined || (before && !isDeepStrictEqual(before, host.res.getHeaders()));
  if (hasSetHead || host.req.method === 'OPTIONS' || route.method === 'HEAD') return;
  const text =
    'the last action returned nothing, so the answer is an empty 200. ' +
    'Return the answer, or Reply.end() if an empty one is meant, or Reply.next() where a handler called next().';
  warnOnce(exchange, 'no answer', text);
}
