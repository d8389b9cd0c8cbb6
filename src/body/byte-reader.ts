import { constants } from 'node:buffer';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { Ex } from '../errors/ex';
import { discardRest } from './discard-rest';
import { tooLarge } from './limits';

interface Waiter {
  limit: number;
  resolve(bytes: Buffer): void;
  reject(error: unknown): void;
}

const DECODERS = new Map<string, (first: Buffer) => Transform>([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  // Some clients send deflate without its zlib header.
  ['deflate', (first) => ((first[0] & 0x0f) === 8 ? createInflate() : createInflateRaw())],
  ['br', () => createBrotliDecompress()],
]);

// Memory is reserved on a client's word only up to this size.
const MAX_RESERVED_BYTES = 64 * 1024 * 1024;
const ABORTED = 'The client closed the connection before it had sent the whole body';

/** A request's Content-Encoding, or `undefined` if it has none. */
export function contentEncoding(req: IncomingMessage): string | undefined {
  const encoding = req.headers['content-encoding']?.trim().toLowerCase();
  return encoding && encoding !== 'identity' ? encoding : undefined;
}

/** The size of the decoded body, where the headers tell it. */
export function declaredSize(req: IncomingMessage): number | undefined {
  const length = req.headers['content-length'];
  return length === undefined || contentEncoding(req) ? undefined : Number(length);
}

/** Whether an error says that the client went away, and not that its body is wrong. */
export function isAbort(error: unknown): boolean {
  return (error as Error).message === ABORTED;
}

/**
 * Reads and decompresses a request's stream, once. Each caller has its own limit: reading pauses
 * when it has passed them all, and goes on if a later caller allows more.
 */
export class ByteReader {
  private readonly encoding: string | undefined;
  private readonly declared: number | undefined;
  private waiters: Waiter[] = [];
  private chunks: Buffer[] = [];
  private reserved: Buffer | undefined;
  private decoder: Transform | undefined;
  private size = 0;
  private wireSize = 0;
  private started = false;
  private refused = false;
  private bytes: Buffer | undefined;
  private error: unknown;

  constructor(
    private readonly req: IncomingMessage,
    private readonly res: ServerResponse,
  ) {
    this.encoding = contentEncoding(req);
    this.declared = declaredSize(req);
  }

  /** The whole body, if it has at most `limit` bytes. */
  read(limit: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.waiters.push({ limit: Math.min(limit, constants.MAX_LENGTH), resolve, reject });
      this.settle();
      if (this.waiters.length === 0) return;
      if (!this.started) this.start();
      this.decoder?.resume();
      this.req.resume();
    });
  }

  private start(): void {
    const { req } = this;
    this.started = true;
    if (req.readableEnded) return this.finish();
    if (req.destroyed) return this.fail(Ex.BadRequest(ABORTED));
    req.on('data', (chunk: Buffer | string) => this.receive(chunk));
    // While someone listens for 'readable', the stream doesn't flow by itself.
    if (req.listenerCount('readable') > 0) req.on('readable', () => req.read()).read();
    req.on('end', () => (this.decoder && !this.decoder.readableEnded ? this.decoder.end() : this.finish()));
    // Node emits 'error' for an abort only if someone listens, and 'close' always.
    req.on('close', () => req.readableEnded || this.fail(Ex.BadRequest(ABORTED)));
  }

  private receive(data: Buffer | string): void {
    if (this.error) return;
    const chunk = typeof data === 'string' ? Buffer.from(data, this.req.readableEncoding ?? 'utf8') : data;
    this.wireSize += chunk.length;
    if (!this.encoding) return this.keep(chunk);

    this.decoder ??= this.createDecoder(this.encoding, chunk);
    if (this.decoder && !this.decoder.readableEnded && !this.decoder.write(chunk)) this.req.pause();
    this.settle();
  }

  private createDecoder(encoding: string, first: Buffer): Transform | undefined {
    const decoder = DECODERS.get(encoding)?.(first);
    if (!decoder) {
      this.fail(
        Ex.UnsupportedMediaType(
          `The Content-Encoding ${JSON.stringify(encoding)} is not supported. Use gzip, deflate or br`,
        ),
      );
    }
    return (
      decoder
        ?.on('data', (chunk: Buffer) => this.keep(chunk))
        .on('drain', () => this.waiters.length > 0 && this.req.resume())
        // The compressed data can end before the request does, and later parsers look for the request's end.
        .on('end', () => {
          if (this.req.readableEnded) this.finish();
          else this.req.resume();
        })
        .on('error', ({ message }) => this.fail(Ex.BadRequest(`The body is not valid ${encoding} data: ${message}`)))
    );
  }

  private keep(chunk: Buffer): void {
    // Filling one buffer halves the peak memory of a large upload.
    if (this.size === 0 && this.declared && this.declared > chunk.length && this.declared <= MAX_RESERVED_BYTES) {
      this.reserved = Buffer.allocUnsafe(this.declared);
    }
    if (this.reserved) chunk.copy(this.reserved, this.size);
    else this.chunks.push(chunk);
    this.size += chunk.length;
    this.settle();
  }

  private finish(): void {
    if (this.error) return;
    const { chunks, declared, size } = this;
    if (declared !== undefined && size !== declared) {
      return this.fail(Ex.BadRequest(`The body has ${size} bytes, but its Content-Length says ${declared}`));
    }
    this.bytes = this.reserved ?? (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
    this.chunks = [];
    this.settle();
  }

  private fail(error: unknown): void {
    if (this.bytes || this.error) return;
    this.error = error;
    this.chunks = [];
    this.reserved = undefined;
    this.decoder?.destroy();
    this.settle();
  }

  private settle(): void {
    // Compressed input that yields nothing must not be read for ever either.
    const known = Math.max(this.declared ?? 0, this.size, this.wireSize / 2 - 65_536);
    this.waiters = this.waiters.filter(({ limit, resolve, reject }) => {
      if (known > limit) reject(tooLarge(limit));
      else if (this.error) reject(this.error);
      else if (this.bytes) resolve(this.bytes);
      else return true;
      return false;
    });
    if (this.waiters.length === 0 && !this.bytes) this.refuse();
  }

  private refuse(): void {
    if (this.error) {
      this.req.resume();
    } else {
      this.decoder?.pause();
      if (this.started) this.req.pause();
    }
    if (this.refused) return;
    this.refused = true;
    const drop = (): void =>
      this.fail(Ex.InternalServerError('The body was dropped when the response ended. Call getBody before that'));
    discardRest(this.req, this.res, drop);
  }
}
