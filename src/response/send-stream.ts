import type { ServerResponse } from 'node:http';
import { pipeline, Readable, Transform } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import { ignore } from '../errors/promises';
import { otherCharset, tryEncode } from '../http/encode-text';
import { invalidStatus } from '../http/head';
import { mediaType } from '../http/header-values';
import type { Output } from '../http/send-body';

/** A Node or web stream. */
export type Stream = Readable | ReadableStream;

/** Whether a payload is a stream. */
export function isStream(value: unknown): value is Stream {
  if (typeof value !== 'object' || value === null) return false;
  return typeof (value as Readable).pipe === 'function' || typeof (value as ReadableStream).getReader === 'function';
}

function destroy(stream: Stream): void {
  if ('pipe' in stream) stream.on('error', ignore).destroy?.();
  else stream.cancel().catch(ignore);
}

/** Destroys a returned stream when the response closes. No sooner: compression's `res.end()` returns the stream that is sending the body. */
export function destroyOnClose(value: unknown, res: ServerResponse): void {
  if (!isStream(value)) return;
  if (res.destroyed) return destroy(value);
  if ('pipe' in value) value.on('error', ignore);
  res.once('close', () => destroy(value));
}

/** Pipes a returned stream, and destroys it when the response closes. `ResponseWatch` reports the stream's errors. */
export function sendStream(stream: Stream, { req, res, watcher }: Output, check?: Transform): void {
  watcher.watch();
  if (req.method === 'HEAD' || res.destroyed || [204, 205, 304].includes(res.statusCode)) {
    destroy(stream);
    if (res.statusCode === 205 && !res.headersSent) res.setHeader('Content-Length', 0);
    return void res.end();
  }
  let source = 'pipe' in stream ? stream : Readable.fromWeb(stream);
  destroyOnClose(source, res);
  if (source.readableObjectMode) source = pipeline(source, toBytes(otherCharset(res)), ignore);
  if (check) source = pipeline(source, check, ignore);
  source.pipe(res);

  if (mediaType(String(res.getHeader('Content-Type'))) !== 'text/event-stream' || invalidStatus(res)) return;
  res.flushHeaders();
  // compression holds back what is written until its `flush` is called.
  if (res.flush) source.on('data', () => res.flush?.());
}

// `res.write` would throw for an object inside a 'data' listener, where nothing can catch it.
function toBytes(charset: string | undefined): Transform {
  return new Transform({
    writableObjectMode: true,
    transform(chunk, _encoding, done) {
      const bytes = charset && typeof chunk === 'string' ? tryEncode(chunk, charset) : chunk;
      if (bytes === undefined) done(new TypeError(`The stream has text that can't be written as ${charset}`));
      else done(null, bytes);
    },
  });
}
