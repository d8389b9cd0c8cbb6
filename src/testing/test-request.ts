import { PassThrough, type Readable } from 'node:stream';
import { types } from 'node:util';
import { badArgument, checkOptions, shown } from '../errors/setup-error';
import { mediaType } from '../http/media-type';

/** The value of a header. */
export type Header = string | number | string[] | undefined;

/** Headers by name. */
export type Headers = Record<string, Header>;

/** A request to make up. */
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

/** A request as it goes on the wire. Header names are in lower case. */
export interface TestRequest {
  method: string;
  path: string;
  secure: boolean;
  headers: Record<string, string | string[]>;
  /** How `rawHeaders` spelt its names. */
  spellings: Record<string, string>;
  body: Buffer | Promise<Buffer> | null | undefined;
}

const FORM = 'application/x-www-form-urlencoded';
const OPTION_TYPES = { method: 'string', url: 'string', headers: 'object', rawHeaders: 'array', body: 'anything' };

/** The names of those options. */
export const REQUEST_OPTIONS = Object.keys(OPTION_TYPES);

/** Fills in what a client would: the host, the type and the framing. */
export function toTestRequest(caller: string, options: InjectOptions): TestRequest {
  checkOptions(caller, options, { ...OPTION_TYPES, cookies: 'anything' });
  // Not through URL, which would resolve the ".." that a test wants to send.
  const [, scheme, host = 'localhost', rest] = /^(?:(https?):\/\/([^/?#]*))?(.*)$/is.exec(options.url ?? '/')!;
  const path = rest.startsWith('/') || rest === '*' ? rest : `/${rest}`;

  const headers: TestRequest['headers'] = { host };
  const given = options.headers ?? {};
  for (const [name, value] of Symbol.iterator in given ? given : Object.entries(given)) {
    if (value !== undefined) headers[name.toLowerCase()] = Array.isArray(value) ? [...value] : String(value);
  }

  const spellings: TestRequest['spellings'] = Object.create(null);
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
    headers,
    spellings,
    body,
  };
}

/** The headers of a request under the names that go on the wire. */
export function spelt({ headers, spellings }: TestRequest): TestRequest['headers'] {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [spellings[name] ?? name, value]));
}

/** Whether a body is from the form-data package, which calls itself FormData but is a stream. */
function isPackagedForm(body: unknown): body is Readable & { getBoundary(): string } {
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

  if (isPackagedForm(body)) {
    const bytes = new Promise<Buffer[]>((resolve, reject) =>
      body.on('error', reject).pipe(new PassThrough()).toArray().then(resolve, reject),
    );
    return [bytes.then((chunks) => Buffer.concat(chunks)), `multipart/form-data; boundary=${body.getBoundary()}`];
  }
  const kind = Object.prototype.toString.call(body);
  if (kind === '[object FormData]') {
    const encoded = new Response(body as FormData);
    return [
      encoded.arrayBuffer().then((bytes) => Buffer.from(bytes)),
      encoded.headers.get('content-type') ?? undefined,
    ];
  }
  if (Array.isArray(body) || (kind === '[object Object]' && typeof (body as { pipe?: unknown }).pipe !== 'function')) {
    if (givenType === FORM) return encodeBody(caller, new URLSearchParams(formFields('', body)), givenType);
    return [Buffer.from(JSON.stringify(body)), 'application/json'];
  }
  throw badArgument(caller, `can't send ${shown(body)} as a body. For a stream, pass body: null and pipe it into req.`);
}
