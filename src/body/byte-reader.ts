import { constants } from 'node:buffer';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { Ex } from '../errors/ex';
import { nextTurn } from '../errors/promises';
import { createDecoder, knownCodings } from '../http/content-coding';
import { tooLarge } from './limits';
import { discardRest, enlargeBuffer, notifyEndListeners, hasArrived, putBack } from './request-stream';

interface Waiter {
  limit: number;
  resolve(bytes: Buffer): void;
  reject(error: unknown): void;
}

const ABORTED = 'The client closed the connection before it had sent the whole body';

/** A request's Content-Encoding, or `undefined` if it has none. */
export function contentEncoding(req: IncomingMessage): string | undefined {
  const encoding = req.headers['content-encoding']?.trim().toLowerCase();
  return encoding && encoding !== 'identity' ? encoding : undefined;
}

/** The size of the decoded body, if Content-Length gives it. */
export function declaredSize(req: IncomingMessage): number | undefined {
  const length = req.headers['content-length'];
  return length === undefined || contentEncoding(req) ? undefined : Number(length);
}

/** Whether an error means that the client disconnected, rather than that the body is malformed. */
export function isAbort(error: unknown): boolean {
  return (error as Error).message === ABORTED;
}

/**
 * Reads and decompresses a request's stream once, and puts the bytes back for later middleware. Each caller has its own
 * size limit: reading pauses when the body exceeds every limit, and resumes if a later caller allows more.
 */
export class ByteReader {
  /** Whether the stream was handed over to another reader after the body was rejected. */
  wasHandedOver = false;
  private readonly encoding: string | undefined;
  private readonly declared: number | undefined;
  /** The chunks as the stream emitted them. Kept only if they are compressed, or are strings. */
  private wire: (Buffer | string)[] | undefined;
  private waiters: Waiter[] = [];
  private chunks: Buffer[] = [];
  private decoder: Duplex | undefined;
  private replayedTo: Set<unknown> | undefined;
  private size = 0;
  private wireSize = 0;
  private state: 'unread' | 'reading' | 'detached' = 'unread';
  private hasRejected = false;
  private bytes: Buffer | undefined;
  private error: unknown;

  constructor(
    private readonly req: IncomingMessage,
    private readonly res: ServerResponse,
    /** Whether the stream may be drained for a listener that only waits for its end. */
    private readonly mayDrain: () => boolean,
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
      this.decoder?.resume();
      if (this.state !== 'unread') this.pull();
      else this.start();
    });
  }

  private start(): void {
    const { req } = this;
    if (req.readableEnded) return this.finish();
    // A client may disconnect once it has sent everything, as beacons do. The stream still holds the body.
    if (req.destroyed && !hasArrived(req)) return this.fail(Ex.BadRequest(ABORTED));
    this.state = 'reading';
    if (this.encoding || req.readableEncoding) this.wire = [];
    // Starts reading now. A 'readable' listener would start a tick later, and could end the stream of an empty body.
    if (!hasArrived(req)) req.read(0);
    this.pull();
    if (this.state !== 'reading') return;
    enlargeBuffer(req);
    // Node emits 'error' for an abort only if someone listens, and 'close' always.
    req.on('readable', this.pull).on('close', this.onClose);
  }

  private readonly onClose = (): void => {
    if (this.req.readableEnded) this.finish();
    else if (hasArrived(this.req)) this.pull();
    else this.fail(Ex.BadRequest(ABORTED));
  };

  /** Gives each 'data' listener that was added since the last read the bytes that it missed. */
  private replayToNewListeners(): void {
    for (const listener of this.req.rawListeners('data')) {
      if ((this.replayedTo ??= new Set()).has(listener)) continue;
      this.replayedTo.add(listener);
      if (this.wireSize > 0) listener.call(this.req, this.wireData());
    }
  }

  private get wantsMore(): boolean {
    return this.state === 'reading' && this.waiters.length > 0 && !this.decoder?.writableNeedDrain;
  }

  private readonly pull = (): void => {
    const { req } = this;
    if (this.state !== 'reading') return;
    this.replayToNewListeners();
    while (this.wantsMore && req.readableLength > 0) this.receive(req.read());
    const isComplete = hasArrived(req) || (this.size > 0 && this.size === this.declared);
    if (this.state !== 'reading' || req.readableLength > 0 || !isComplete) return;

    // Put the bytes back in this tick, or the stream would emit 'end'. The listeners are dealt with first, because a
    // flowing stream would send them the same bytes again.
    notifyEndListeners(req, this.res, this.mayDrain);
    this.detach();
    if (this.decoder && !this.decoder.readableEnded) this.decoder.end();
    else this.finish();
  };

  private detach(): void {
    const { req } = this;
    if (this.state !== 'reading') return;
    this.state = 'detached';
    req.off('close', this.onClose);
    if (req.listeners('readable').includes(this.pull)) req.off('readable', this.pull);
    // A 'data' listener has had these bytes already.
    if (req.listenerCount('data') === 0) putBack(req, this.wireData());
    this.wire = undefined;
  }

  /** Everything that was read, as the stream emitted it. */
  private wireData(): Buffer | string {
    const { wire } = this;
    if (!wire) return this.concatChunks();
    return typeof wire[0] === 'string' ? wire.join('') : Buffer.concat(wire as Buffer[]);
  }

  /** Hands a rejected body over to another reader. */
  private handOver(): void {
    const { req } = this;
    const wasReading = this.state === 'reading';
    this.detach();
    this.decoder?.destroy();
    this.wasHandedOver = true;
    // Node doesn't notify a new 'readable' listener while it believes that ours is still attached.
    if (wasReading) nextTurn(() => req.emit('readable'));
  }

  private receive(data: Buffer | string): void {
    this.wire?.push(data);
    const chunk = typeof data === 'string' ? Buffer.from(data, this.req.readableEncoding ?? 'utf8') : data;
    this.wireSize += chunk.length;
    if (!this.encoding) return this.append(chunk);

    this.decoder ??= this.createDecoder(this.encoding, chunk);
    if (this.decoder && !this.decoder.readableEnded) this.decoder.write(chunk);
    this.settle();
  }

  private createDecoder(encoding: string, first: Buffer): Duplex | undefined {
    const decoder = createDecoder(encoding, first);
    if (!decoder) {
      const problem = `The Content-Encoding ${JSON.stringify(encoding)} is not supported. Use ${knownCodings()}`;
      this.fail(Ex.UnsupportedMediaType(problem));
    }
    return (
      decoder
        ?.on('data', (chunk: Buffer) => this.append(chunk))
        .on('drain', this.pull)
        // The compressed data can end before the request does.
        .on('end', () => {
          decoder.destroy();
          if (this.state === 'detached') this.finish();
          else this.pull();
        })
        .on('error', ({ message }) => this.fail(Ex.BadRequest(`The body is not valid ${encoding} data: ${message}`)))
    );
  }

  private concatChunks(): Buffer {
    if (this.chunks.length !== 1) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0];
  }

  private append(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
    // The declared size was checked against every limit already, so only bytes beyond it need a check.
    if (this.size > (this.declared ?? 0)) this.settle();
  }

  private finish(): void {
    if (this.error) return;
    const { declared, size } = this;
    if (declared !== undefined && size !== declared) {
      return this.fail(Ex.BadRequest(`The body has ${size} bytes, but its Content-Length says ${declared}`));
    }
    this.bytes = this.concatChunks();
    this.chunks = [];
    this.settle();
  }

  private fail(error: unknown): void {
    if (this.bytes || this.error) return;
    this.error = error;
    this.chunks = [];
    this.decoder?.destroy();
    this.settle();
  }

  private settle(): void {
    // The wire size counts too, so that compressed input which decodes to nothing isn't read for ever.
    const minimumSize = Math.max(this.declared ?? 0, this.size, this.wireSize / 2 - 65_536);
    this.waiters = this.waiters.filter(({ limit, resolve, reject }) => {
      if (minimumSize > limit) reject(tooLarge(limit));
      else if (this.error) reject(this.error);
      else if (this.bytes) resolve(this.bytes);
      else return true;
      return false;
    });
    if (this.waiters.length === 0 && !this.bytes) this.onAllRejected();
  }

  private onAllRejected(): void {
    const { req } = this;
    this.decoder?.pause();
    if (this.hasRejected) return;
    this.hasRejected = true;

    // An action may catch the error and forward the request to code that reads the stream.
    const onListener = (event: string, listener: unknown): void => {
      if ((event !== 'data' && event !== 'readable') || listener === this.pull || this.waiters.length > 0) return;
      req.off('newListener', onListener);
      if (!this.bytes) this.handOver();
    };
    const hasReader = req.listenerCount('data') > 0 || req.listeners('readable').some((each) => each !== this.pull);
    if (hasReader) this.handOver();
    else req.on('newListener', onListener);
    discardRest(req, this.res, () => {
      req.off('newListener', onListener).off('readable', this.pull);
      this.state = 'detached';
      this.wire = undefined;
      this.fail(Ex.InternalServerError('The body was dropped when the response ended. Call getBody before that'));
    });
  }
}
