import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import etag from 'etag';
import fresh from 'fresh';
import { isMadeByEx, type ServerEx } from '../errors/ex';
import { publicError } from '../errors/public-error';
import { isJsonType } from '../http/media-type';
import { isStream, sendStream } from './send-stream';

/** Whether a payload is an object, array, Buffer or stream, and so has no form as plain text. */
export function isData(payload: unknown): payload is object {
  return typeof payload === 'object' && payload !== null;
}

/** Sends a payload as JSON, text or bytes. `type` is the response's media type, if one was set. */
export function renderBuiltIn(
  value: unknown,
  type: string | undefined,
  req: IncomingMessage,
  res: ServerResponse,
  withEtag: boolean,
): void {
  const payload = isData(value) ? sendable(value) : value;
  const untyped = type === undefined && !res.headersSent;

  if (isData(payload) && (ArrayBuffer.isView(payload) || isStream(payload))) {
    if (untyped) res.setHeader('Content-Type', 'application/octet-stream');
    if (isStream(payload)) return sendStream(payload, req, res);
    const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
    return send(bytes, bytes.length, req, res, withEtag);
  }

  if (type === undefined ? isData(payload) : isJsonType(type)) {
    const json: string | undefined = JSON.stringify(payload);
    if (json === undefined) throw new TypeError(`An action returned a ${typeof payload}, which has no form as JSON`);
    if (untyped) res.setHeader('Content-Type', 'application/json');
    return send(json, Buffer.byteLength(json), req, res, withEtag);
  }

  const text = toText(payload, type ?? 'text/plain');
  const length = Buffer.byteLength(text);
  if (untyped) res.setHeader('Content-Type', 'text/plain');
  if (length !== text.length && !res.headersSent) {
    const header = String(res.getHeader('Content-Type'));
    if (!/;\s*charset=/i.test(header)) res.setHeader('Content-Type', `${header}; charset=utf-8`);
  }
  send(text, length, req, res, withEtag);
}

// As JSON these would be an empty object, or show an error's `info`.
function sendable(value: object): unknown {
  if (value instanceof Error && isMadeByEx(value)) return publicError(value as ServerEx);
  switch ((value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag]) {
    case 'ArrayBuffer':
      return Buffer.from(value as ArrayBuffer);
    case 'Blob':
    case 'File':
      return (value as Blob).stream();
    case 'AsyncGenerator':
      return Readable.from(value as AsyncIterable<unknown>);
    case 'Response':
      throw new TypeError(
        'An action returned a fetch Response. Copy its status and headers to res, and return its body',
      );
    default:
      return value;
  }
}

function toText(payload: unknown, type: string): string {
  if (typeof payload === 'function')
    throw new TypeError('An action returned a function. Call it, or list it in "actions"');
  if (!isData(payload)) return String(payload);
  // An object with a toString of its own, such as a template's result, is text.
  const text = Array.isArray(payload) || !('toString' in payload) ? undefined : String(payload);
  if (text !== undefined && !/^\[object \w+\]$/.test(text)) return text;
  throw new TypeError(
    `No renderer turns an object into ${type}. Add one to the branch's "renderers", or return a string`,
  );
}

function send(
  body: string | Buffer,
  length: number,
  req: IncomingMessage,
  res: ServerResponse,
  withEtag: boolean,
): void {
  if (res.headersSent) return void res.end(body);
  if (withEtag) tag(body, req, res);

  if (res.statusCode === 204 || res.statusCode === 304) {
    for (const name of ['Content-Type', 'Content-Length', 'Transfer-Encoding']) res.removeHeader(name);
    return void res.end();
  }
  // Node would count it too, but not for HEAD, nor behind middleware that writes the headers early.
  if (!res.hasHeader('transfer-encoding')) res.setHeader('Content-Length', length);
  res.end(req.method === 'HEAD' ? undefined : body);
}

// Weak, like Express's default, so that the tags in clients' caches still match after the move.
function tag(body: string | Buffer, req: IncomingMessage, res: ServerResponse): void {
  if (!res.hasHeader('ETag')) res.setHeader('ETag', etag(body, { weak: true }));
  const cacheable = (req.method === 'GET' || req.method === 'HEAD') && res.statusCode >= 200 && res.statusCode < 300;
  if (
    cacheable &&
    fresh(req.headers, { etag: res.getHeader('ETag'), 'last-modified': res.getHeader('Last-Modified') })
  ) {
    res.statusCode = 304;
  }
}
