// Turns the options of `inject` and `createTestBundle` into a request as a client would send it. Unknown options,
// called extras, are set on `req`, as middleware would have set them.
import type { IncomingMessage } from 'node:http';
import { PassThrough, type Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { types } from 'node:util';
import { hasFields } from '../body/fields';
import { define } from '../errors/define';
import { badArgument, checkOptions, shown } from '../errors/setup-error';
import { mediaType } from '../http/header-values';

/** The value of a header. */
export type Header = string | number | string[] | undefined;

/** Headers by name. */
export type Headers = Record<string, Header>;

/** The request that `inject` sends. */
export interface InjectOptions {
  /** Default: `GET`. */
  method?: string;
  /** A path with its query, sent as it is. A whole URL also sets the Host header and the protocol. Default: `/`. */
  url?: string;
  /** Names and values, or a `Headers` object. Default: none. */
  headers?: Record<string, string | number | readonly string[] | undefined> | Iterable<readonly [string, string]>;
  /** Sent in the Cookie header, and put in `req.cookies` unless one is signed and so needs cookie-parser. Default: none. */
  cookies?: Record<string, unknown>;
  /** More headers, as names and values in turn. The names keep their case, and may repeat. */
  rawHeaders?: readonly string[];
  /** Text or bytes; an object or array, as JSON, or as a form under that Content-Type; `URLSearchParams`, `FormData` or a form of the form-data package. `null` leaves `req` open for writing. */
  body?: string | object | null;
}

/**
 * The older name of `InjectOptions`.
 * @deprecated Use `InjectOptions`.
 */
export type ReqOptions = InjectOptions;

/** A request as it goes on the wire. Header names are in lower case, or as `rawHeaders` spelt them. */
export interface TestRequest {
  method: string;
  path: string;
  secure: boolean;
  headers: Record<string, string | string[]>;
  body: Buffer | Promise<Buffer> | null | undefined;
}

const FORM = 'application/x-www-form-urlencoded';
const OPTION_TYPES = { method: 'string', url: 'string', headers: 'object', rawHeaders: 'array', body: 'anything' };

/** Builds the request, and adds the headers that a client would: Host, Content-Type and the body's framing. */
export function toTestRequest(caller: string, options: InjectOptions): TestRequest {
  checkOptions(caller, options, { ...OPTION_TYPES, cookies: 'anything' });
  // Not parsed with `URL`, which would resolve a ".." that a test wants to send.
  const [, scheme, host = 'localhost', rest] = /^(?:(https?):\/\/([^/?#]*))?(.*)$/is.exec(options.url ?? '/')!;
  const path = rest.startsWith('/') || rest === '*' ? rest : `/${rest}`;

  const headers: TestRequest['headers'] = { host };
  const given = options.headers ?? {};
  for (const [name, value] of Symbol.iterator in given ? given : Object.entries(given)) {
    if (value !== undefined) headers[name.toLowerCase()] = Array.isArray(value) ? [...value] : String(value);
  }

  const spellings: Record<string, string> = Object.create(null);
  const { rawHeaders = [] } = options;
  if (rawHeaders.length % 2 !== 0) throw badArgument(caller, '"rawHeaders" needs a value for each name.');
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = String(rawHeaders[at]).toLowerCase();
    const value = String(rawHeaders[at + 1]);
    headers[name] = spellings[name] ? [headers[name], value].flat() : value;
    spellings[name] ??= rawHeaders[at];
  }

  const cookies = Object.entries(options.cookies ?? {}).map(([name, value]) => `${name}=${encodeCookie(value)}`);
  if (cookies.length > 0) headers.cookie = [headers.cookie ?? [], cookies].flat().join('; ');

  const givenType = mediaType(String(headers['content-type'] ?? ''));
  const [body, type] = encodeBody(caller, options.body, givenType);
  // Only the form knows its boundary.
  const needsBoundary = givenType.startsWith('multipart/') && type?.startsWith('multipart/');
  if (type)
    headers['content-type'] = needsBoundary ? type.replace(/^[^;]*/, givenType) : (headers['content-type'] ?? type);
  if (body !== undefined && !headers['content-length'] && !headers['transfer-encoding']) {
    if (Buffer.isBuffer(body)) headers['content-length'] = String(body.length);
    else headers['transfer-encoding'] = 'chunked';
  }
  return {
    method: (options.method ?? 'GET').toUpperCase(),
    path: path.replace(/[^\x21-\x7e]+/g, encodeURIComponent),
    secure: scheme?.toLowerCase() === 'https',
    headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [spellings[name] ?? name, value])),
    body,
  };
}

/** Whether a body is from the form-data package, which calls itself FormData but is a stream. */
function isFormDataStream(body: unknown): body is Readable & { getBoundary(): string } {
  const { pipe, getBoundary } = body as Record<string, unknown>;
  return typeof pipe === 'function' && typeof getBoundary === 'function';
}

// As Express's `res.cookie` writes it.
function encodeCookie(value: unknown): string {
  return encodeURIComponent(typeof value === 'object' ? `j:${JSON.stringify(value)}` : String(value));
}

/** The fields of a form as supertest writes them: an array repeats its name, and an object nests as `a[b]`. */
function formFields(name: string, value: unknown): [string, string][] {
  if (types.isDate(value)) return [[name, value.toISOString()]];
  if (Array.isArray(value)) return value.flatMap((item) => formFields(name, item));
  if (typeof value !== 'object' || value === null) return value === undefined ? [] : [[name, String(value ?? '')]];
  return Object.entries(value).flatMap(([key, field]) => formFields(name ? `${name}[${key}]` : key, field));
}

function encodeBody(caller: string, body: unknown, givenType: string): [TestRequest['body'], string?] {
  if (body === undefined || body === null) return [body];
  if (typeof body === 'string') return [Buffer.from(body)];
  if (ArrayBuffer.isView(body)) return [Buffer.from(body.buffer, body.byteOffset, body.byteLength)];
  if (types.isAnyArrayBuffer(body)) return [Buffer.from(body)];
  if (body instanceof URLSearchParams) return [Buffer.from(body.toString()), FORM];

  if (isFormDataStream(body)) {
    const bytes = new PassThrough();
    body.on('error', (error) => bytes.destroy(error)).pipe(bytes);
    return [buffer(bytes), `multipart/form-data; boundary=${body.getBoundary()}`];
  }
  const kind = Object.prototype.toString.call(body);
  if (kind === '[object FormData]') {
    const encoded = new Response(body as FormData);
    return [encoded.arrayBuffer().then(Buffer.from), encoded.headers.get('content-type') ?? undefined];
  }
  if (Array.isArray(body) || (kind === '[object Object]' && typeof (body as { pipe?: unknown }).pipe !== 'function')) {
    if (givenType === FORM) return encodeBody(caller, new URLSearchParams(formFields('', body)), givenType);
    return [Buffer.from(JSON.stringify(body)), 'application/json'];
  }
  throw badArgument(caller, `can't send ${shown(body)} as a body. For a stream, pass body: null and pipe it into req.`);
}

// What other test clients call `url`.
const SYNONYMS = ['path', 'uri'];

/** Options, and more properties for the request, such as `user` or `socket: { remoteAddress }`. */
export type WithExtras<Options> = Options | (Options & Record<string, unknown>);

/** Separates options from extras. A likely typo of an option's name stays with the options, to be rejected. */
export function splitExtras<Options>(options: Options, moreNames: string[] = []): [Options, object] {
  if (!hasFields(options)) return [options, {}];
  const known = [...Object.keys(OPTION_TYPES), ...moreNames];
  const isOption = ([key]: [string, unknown]): boolean =>
    SYNONYMS.includes(key) || known.some((name) => isWithinOneTypo(key.toLowerCase(), name.toLowerCase()));
  const entries = Object.entries(options);
  const extras = entries.filter((entry) => !isOption(entry));
  if (extras.length === 0) return [options, {}];
  const own = Object.fromEntries(entries.filter(isOption));
  // `payload` is Fastify's name for the body. It is set on `req` too, since express-jwt may keep its claims there.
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
function isWithinOneTypo(one: string, other: string): boolean {
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  const [a, b] = [one.slice(at), other.slice(at)];
  const isSwap = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return a.slice(1) === b.slice(1) || a.slice(1) === b || a === b.slice(1) || isSwap;
}
