import type { InjectOptions } from '../../../src/index';
import { formDisposition, hasFields, mediaType } from '../../../src/internal';

interface HarParam {
  name: string;
  value?: string;
  fileName?: string;
  contentType?: string;
}

interface HarRequest {
  method: string;
  url: string;
  headers?: HarParam[];
  cookies?: HarParam[];
  postData?: { mimeType?: string; text?: string; encoding?: string; params?: HarParam[] };
}

/** Requests, and what the user should know about how they were read. */
export interface RequestList {
  requests: InjectOptions[];
  notes: string[];
}

// Framing is written anew. Conditional headers refer to the recorded server's cache tags, and would hide bodies behind a 304.
const DROPPED =
  /^(?::.*|content-length|transfer-encoding|connection|keep-alive|upgrade|te|expect|if-none-match|if-modified-since)$/;
const BOUNDARY = 'arbor-express-har-boundary';

/** The HTTP requests of a HAR's entries. If `origins` has any, only the requests to those. */
export function fromHar(entries: unknown[], origins: readonly string[]): RequestList {
  const requests: InjectOptions[] = [];
  const notes: string[] = [];
  const found = new Set<string>();

  entries.forEach((entry, index) => {
    const request = (hasFields(entry) ? entry.request : undefined) as HarRequest | undefined;
    if (typeof request?.url !== 'string' || typeof request.method !== 'string')
      throw new Error(`entry ${index + 1} has no request with a method and url`);
    if (!/^https?:\/\//i.test(request.url)) return;
    if (!URL.canParse(request.url)) throw new Error(`entry ${index + 1} has an invalid url`);
    const { origin, pathname } = new URL(request.url);
    found.add(origin);
    if (origins.length > 0 && !origins.includes(origin)) return;

    const options = toOptions(request);
    const recorded = Number(request.headers?.find(({ name }) => name.toLowerCase() === 'content-length')?.value ?? 0);
    const isUpload = mediaType(String(options.headers?.['content-type'])).startsWith('multipart/');
    if (
      (options.body === undefined && (recorded > 0 || isUpload)) ||
      (isUpload && recorded > Buffer.byteLength(options.body as string))
    ) {
      notes.push(`The HAR lacks some of the body of ${request.method} ${pathname}; browsers leave uploaded files out.`);
    }
    requests.push(options);
  });

  const list = [...found].join(', ');
  const unknown = origins.find((origin) => !found.has(origin));
  if (unknown) throw new Error(`it has no request to ${unknown}. Its origins are: ${list}`);
  if (origins.length === 0 && found.size > 1)
    notes.push(`Requests to ${found.size} origins all go to your apps: ${list}. Choose with --origin.`);
  return { requests, notes };
}

function toOptions({ method, url, headers: list = [], cookies = [], postData }: HarRequest): InjectOptions {
  const headers: Record<string, string> = Object.create(null);
  for (const { name, value = '' } of list) {
    const key = name.toLowerCase();
    if (DROPPED.test(key)) continue;
    // The HAR holds as text what was bytes on the wire.
    const text = /[\u0100-\uffff]/.test(value) ? Buffer.from(value).toString('latin1') : value;
    headers[key] = key in headers ? `${headers[key]}${key === 'cookie' ? ';' : ','} ${text}` : text;
  }
  if (cookies.length > 0) headers.cookie ??= cookies.map(({ name, value }) => `${name}=${value}`).join('; ');
  if (postData?.mimeType) headers['content-type'] ??= postData.mimeType;

  let body: string | Buffer | undefined;
  if (postData?.text) {
    body = postData.encoding === 'base64' ? Buffer.from(postData.text, 'base64') : postData.text;
  } else if (postData?.params?.length && mediaType(headers['content-type'] ?? '').startsWith('multipart/')) {
    headers['content-type'] = `multipart/form-data; boundary=${BOUNDARY}`;
    body = `${postData.params.map(toPart).join('')}--${BOUNDARY}--\r\n`;
  } else if (postData?.params?.length) {
    body = new URLSearchParams(
      postData.params.map(({ name, value = '' }): [string, string] => [name, value]),
    ).toString();
  }
  return { method, url: url.replace(/#.*/s, '').replace(/^(\w+:\/\/)[^/?]*@/, '$1'), headers: { ...headers }, body };
}

function toPart({ name, value = '', fileName, contentType }: HarParam): string {
  const type = fileName === undefined ? '' : `\r\nContent-Type: ${contentType ?? 'application/octet-stream'}`;
  return `--${BOUNDARY}\r\nContent-Disposition: ${formDisposition(name, fileName)}${type}\r\n\r\n${value}\r\n`;
}
