import type { ServerResponse } from 'node:http';
import type { ReadableStream } from 'node:stream/web';
import { zlib } from '../lazy';

// These describe the upstream connection, not the answer.
const HOP_BY_HOP = ['connection', 'keep-alive', 'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'];

/** Whether a payload is a fetch `Response`, of any realm. */
export function isFetchResponse(value: unknown): value is Response {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag] === 'Response';
}

/** Copies the status and headers of a fetch `Response` to `res`, and returns its body. */
export function takeResponse(response: Response, res: ServerResponse): ReadableStream | null {
  const { status, statusText, headers, body } = response;
  if (response.bodyUsed) throw new TypeError('An action returned a Response whose body was read. Return a clone()');
  const named = (headers.get('connection') ?? '').toLowerCase().split(/\s*,\s*/);
  const dropped = [...HOP_BY_HOP, ...named, ...(wasDecoded(response) ? ['content-encoding', 'content-length'] : [])];

  res.statusCode = status;
  if (statusText) res.statusMessage = statusText;
  headers.forEach((value, name) => {
    if (name === 'set-cookie') res.appendHeader(name, value);
    else if (!dropped.includes(name)) res.setHeader(name, value);
  });
  return body as ReadableStream | null;
}

// `fetch` undoes the codings that it knows, and leaves the headers as they were.
function wasDecoded({ type, headers }: Response): boolean {
  const codings = headers.get('content-encoding');
  if (type === 'default' || !codings) return false;
  const [major, minor] = (process.versions.undici ?? '').split('.').map(Number);
  const knowsZstd = 'createZstdDecompress' in zlib() && (major > 7 || (major === 7 && minor >= 11));
  const isKnown = (coding: string): boolean =>
    /^(?:(?:x-)?gzip|deflate|br)$/.test(coding) || (coding === 'zstd' && knowsZstd);
  return codings
    .toLowerCase()
    .split(/\s*,\s*/)
    .every(isKnown);
}
