// Sends a fetch `Response`. One from an upstream server has headers that may no longer fit its body or this connection.
import type { ServerResponse } from 'node:http';
import { Transform } from 'node:stream';
import { knownCodings, startsAs } from '../http/content-coding';
import { removeHeaders, saveHeaders, setStatusMessage } from '../http/head';
import type { Output } from '../http/send-body';
import { destroyOnClose, sendStream, type Stream } from './send-stream';

// These describe the upstream connection, not the answer.
const HOP_BY_HOP = ['connection', 'keep-alive', 'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'];
const FRAMING = ['content-encoding', 'content-length'];
// What Node can write as a reason phrase.
const PHRASE = /^[\t\x20-\x7e\x80-\xff]+$/;

/** Sends a fetch `Response`. If the body fails before its first byte, the error response keeps none of its headers. */
export function sendResponse(response: Response, output: Output): void {
  const { req, res } = output;
  if (response.bodyUsed) throw new TypeError('An action returned a Response whose body was read. Return a clone()');
  const body = response.body as Stream | Buffer | null;
  const restoreHeaders = saveHeaders(res);
  const undo = (): void => {
    if (!res.headersSent) setStatusMessage(res, '');
    restoreHeaders();
  };
  try {
    destroyOnClose(body, res);
    copyHead(response, res);
    const describesUnsentBody = req.method === 'HEAD' || res.statusCode === 304;
    // An upstream's answer to HEAD has the length of a body that never comes.
    if ((!body && !describesUnsentBody) || wasDecoded(response)) removeHeaders(res, FRAMING);
    if (!body || Buffer.isBuffer(body)) return void res.end(body ?? undefined);
    res.once('unpipe', undo);
    sendStream(body, output, checkAgainstHeaders(res));
  } catch (error) {
    undo();
    throw error;
  }
}

function copyHead({ status, statusText, headers }: Response, res: ServerResponse): void {
  const dropped = [...HOP_BY_HOP, ...listIn(headers.get('connection')?.toLowerCase())];
  res.statusCode = status;
  if (PHRASE.test(statusText ?? '')) setStatusMessage(res, statusText);
  headers.forEach((value, name) => {
    if (name === 'vary') res.setHeader(name, mergedVary(res.getHeader(name), value));
    else if (name !== 'set-cookie' && !dropped.includes(name)) res.setHeader(name, value);
  });
  // Other libraries join the cookies with commas, and keep them apart only in `raw`.
  const { raw } = headers as { raw?(): Record<string, string[]> };
  for (const cookie of headers.getSetCookie?.() ?? raw?.call(headers)['set-cookie'] ?? [])
    res.appendHeader('set-cookie', cookie);
}

function listIn(header: unknown): string[] {
  return String(header ?? '').match(/[^,\s]+/g) ?? [];
}

function mergedVary(own: unknown, upstream: string): string {
  const names = [...listIn(own), ...listIn(upstream)];
  const isFirst = (name: string, at: number): boolean =>
    names.findIndex((each) => each.toLowerCase() === name.toLowerCase()) === at;
  return names.includes('*') ? '*' : names.filter(isFirst).join(', ');
}

// `fetch` undoes the codings that it knows, and leaves the headers as they were.
function wasDecoded({ type, headers }: Response): boolean {
  const codings = listIn(headers.get('content-encoding')?.toLowerCase());
  if ((type !== 'basic' && type !== 'cors') || codings.length === 0) return false;
  const [major, minor] = (process.versions.undici ?? '').split('.').map(Number);
  const knowsZstd = knownCodings().includes('zstd') && (major > 7 || (major === 7 && minor >= 11));
  return codings.every((coding) => /^(?:(?:x-)?gzip|deflate|br)$/.test(coding) || (coding === 'zstd' && knowsZstd));
}

/** Checks a body against its declared length and encoding. Any library may have decoded it, and only the bytes tell. */
function checkAgainstHeaders(res: ServerResponse): Transform {
  let size = 0;
  let declared = Infinity;
  const mismatch = (): Error =>
    new Error(`The body of a returned Response is not the ${declared} bytes that it declares`);
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      if (size === 0 && !res.headersSent) {
        const coding = listIn(res.getHeader('content-encoding')).at(-1);
        if (coding && !startsAs(coding.toLowerCase(), chunk)) removeHeaders(res, FRAMING);
        declared = Number(res.getHeader('content-length') ?? Infinity);
      }
      size += chunk.length;
      done(size > declared ? mismatch() : null, chunk);
    },
    flush(done) {
      if (size === 0 && !res.headersSent) removeHeaders(res, FRAMING);
      done(size < declared && declared < Infinity ? mismatch() : null);
    },
  });
}
