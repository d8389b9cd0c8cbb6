import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline, Readable, Transform } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';

/** A Node or web stream. */
export type Stream = Readable | ReadableStream;

const ignore = (): void => undefined;

/** Whether a payload is a stream. */
export function isStream(value: unknown): value is Stream {
  if (typeof value !== 'object' || value === null) return false;
  return typeof (value as Readable).pipe === 'function' || typeof (value as ReadableStream).getReader === 'function';
}

function free(stream: Stream): void {
  if ('pipe' in stream) stream.on('error', ignore).destroy?.();
  else stream.cancel().catch(ignore);
}

/** Frees a returned stream when the response closes. No sooner: compression's `res.end()` returns the stream that is sending the body. */
export function freeWithResponse(value: unknown, res: ServerResponse): void {
  if (!isStream(value)) return;
  if (res.destroyed) return free(value);
  if ('pipe' in value) value.on('error', ignore);
  res.once('close', () => free(value));
}

/** Pipes a returned stream, and frees it when the response closes. The response's watch reports its errors. */
export function sendStream(stream: Stream, req: IncomingMessage, res: ServerResponse): void {
  if (req.method === 'HEAD' || res.destroyed) {
    free(stream);
    res.end();
    return;
  }
  let source = 'pipe' in stream ? stream : Readable.fromWeb(stream);
  freeWithResponse(source, res);
  // `res.write` would throw for an object inside a 'data' listener, where nothing can catch it.
  if (source.readableObjectMode) {
    const bytesOnly = new Transform({
      writableObjectMode: true,
      transform: (chunk, _encoding, done) => done(null, chunk),
    });
    source = pipeline(source, bytesOnly, ignore);
  }
  source.pipe(res);
}
