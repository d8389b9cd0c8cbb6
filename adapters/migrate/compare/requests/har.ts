// Converts the entries of a HAR file, as browsers and proxies export it, into requests that can be replayed.
import { METHODS } from 'node:http';
import { hasFields } from '../../../../src/internal';
import { bodyOf, isMultipart, toForm } from './har-body';
import { CREATOR, type HarParam, type HarRequest } from '../../recording/format';
import { Unsendable, type Recorded, type RequestList } from './recorded';

interface ReplayEntry {
  request: HarRequest;
  response?: { status?: number; headers?: HarParam[]; redirectURL?: string };
}

// Framing is regenerated. Conditional headers name the recorded server's ETags, and would hide bodies behind a 304.
const DROPPED =
  /^(?::.*|content-length|transfer-encoding|connection|keep-alive|upgrade|te|expect|if-none-match|if-modified-since)$/;

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
// Some proxies list it as a header, split at its first colon or space, or not at all.
const REQUEST_LINE = /^[\s:]*[A-Z]+[\s:]+\S.* HTTP\/\d(?:\.\d)?[\s:]*$/;

const valuesOf = (list: unknown, wanted: string): string[] =>
  (Array.isArray(list) ? (list as HarParam[]) : [])
    .filter((each) => String(each?.name).toLowerCase() === wanted)
    .map(({ value }) => value ?? '');

/** Strips a HAR entry to the fields that a replay needs. Any other value is returned unchanged. */
export function slimEntry(entry: unknown): unknown {
  if (!hasFields(entry) || !hasFields(entry.request)) return entry;
  const { request, response } = entry as unknown as ReplayEntry;
  const headers = valuesOf(response?.headers, 'set-cookie').map((value) => ({ name: 'set-cookie', value }));
  const redirectURL = valuesOf(response?.headers, 'location')[0] ?? response?.redirectURL;
  return { request, response: { status: response?.status, headers, redirectURL } };
}

/** The HTTP requests of a HAR's entries. If `origins` has any, only the requests to those. */
export function fromHar(entries: unknown[], creator: string, origins: readonly string[], folder: string): RequestList {
  const recorded: Recorded[] = [];
  const notes: string[] = [];
  const skipped: string[] = [];
  const found = new Set<string>();

  entries.forEach((entry, index) => {
    const request = (hasFields(entry) ? entry.request : undefined) as HarRequest | undefined;
    if (typeof request?.url !== 'string' || typeof request.method !== 'string') {
      throw new Error(`entry ${index + 1} has no request with a method and url`);
    }
    // CONNECT opened a tunnel through a proxy, and never reached the app.
    if (!/^https?:\/\//i.test(request.url) || request.method.toUpperCase() === 'CONNECT') return;
    if (!URL.canParse(request.url)) throw new Error(`entry ${index + 1} has an invalid url`);
    const { origin, pathname } = new URL(request.url);
    found.add(origin);
    if (origins.length > 0 && !origins.includes(origin)) return;

    let each: Recorded;
    try {
      each = toRecorded(entry as ReplayEntry, creator, folder);
    } catch (error) {
      if (!(error instanceof Unsendable)) throw error;
      return void skipped.push(`Entry ${index + 1}, ${request.method} ${pathname}, is skipped: ${error.message}.`);
    }
    if (each.lacksBody) {
      const cause =
        creator === CREATOR ? 'it was too large to keep, or was cut short' : 'browsers leave uploaded files out';
      notes.push(`The HAR lacks some of the body of ${request.method} ${pathname}; ${cause}.`);
    }
    recorded.push(each);
  });

  const list = [...found].join(', ');
  const unknown = origins.find((origin) => !found.has(origin));
  if (unknown) throw new Error(`it has no request to ${unknown}. Its origins are: ${list}`);
  // A test suite gives its server a new port for each request.
  const hosts = new Set([...found].map((origin) => (creator === CREATOR ? origin.replace(/:\d+$/, '') : origin)));
  if (origins.length === 0 && hosts.size > 1) {
    notes.push(
      `Requests to ${hosts.size} origins all go to your apps: ${[...hosts].join(', ')}. Choose with --origin.`,
    );
  }
  return { recorded, notes, skipped };
}

function toRecorded({ request, response }: ReplayEntry, creator: string, folder: string): Recorded {
  const headers = headersOf(request);
  const [length] = valuesOf(request.headers, 'content-length');
  const isOwn = creator === CREATOR;
  const size = length === undefined ? (isOwn ? request.bodySize : undefined) : Number(length);
  const isUpload = isMultipart(headers['content-type'] ?? '');
  const body = bodyOf(request.postData ?? {}, headers, { size, folder, prefersLatin1: /mitmproxy/i.test(creator) });
  const isShort = body === undefined ? size! > 0 || isUpload : isUpload && size! > Buffer.byteLength(body);
  return {
    request: { method: request.method, url: request._target ?? urlOf(request, isOwn), headers: { ...headers }, body },
    status: response?.status,
    location: response?.redirectURL || undefined,
    setCookies: isOwn ? valuesOf(response?.headers, 'set-cookie') : undefined,
    lacksBody: isOwn ? request._bodyMissing : isShort,
  };
}

function headersOf({ headers: list, cookies, postData }: HarRequest): Record<string, string> {
  const headers: Record<string, string> = Object.create(null);
  for (const { name, value } of list ?? []) {
    const key = name.toLowerCase();
    const isField = TOKEN.test(name) && !METHODS.includes(name);
    if (DROPPED.test(key) || (!isField && REQUEST_LINE.test(`${name}:${value ?? ''}`))) continue;
    if (!TOKEN.test(name)) throw new Unsendable(`${JSON.stringify(name.slice(0, 40))} is no name of a header`);
    // The HAR holds as text what was bytes on the wire.
    const given = String(value ?? '');
    const text = /[\u0100-\uffff]/.test(given) ? Buffer.from(given).toString('latin1') : given;
    headers[key] = key in headers ? `${headers[key]}${key === 'cookie' ? ';' : ','} ${text}` : text;
  }
  if (cookies?.length) headers.cookie ??= cookies.map(({ name, value }) => `${name}=${value ?? ''}`).join('; ');
  if (postData?.mimeType) headers['content-type'] ??= postData.mimeType;
  return headers;
}

// Insomnia keeps its parameters only in `queryString`, where other tools repeat those of the url.
function urlOf({ url: given, queryString }: HarRequest, isWhole: boolean): string {
  const url = given.replace(/#.*/s, '').replace(/^(\w+:\/\/)[^/?]*@/, '$1');
  const { searchParams } = new URL(url);
  const isInUrl = (name: string): boolean =>
    searchParams.has(name) || [...new URLSearchParams(name).keys()].some((key) => searchParams.has(key));
  const missing = isWhole ? [] : (queryString ?? []).filter(({ name }) => name && !isInUrl(name));
  return missing.length === 0 ? url : `${url.replace(/\?$/, '')}${searchParams.size > 0 ? '&' : '?'}${toForm(missing)}`;
}
