import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { parse as parseHeader } from 'content-type';
import { decompress } from '../http/content-coding';
import { iconv } from '../http/encode-text';
import { isJsonType, isUtf8Charset } from '../http/header-values';

const MAX_UNREAD_CHUNKS = 64;

/** A response as the client sees it: a stream of its body, with the status and headers once they have arrived. */
export class InjectedResponse extends Readable {
  /** 0 until the headers have arrived. */
  statusCode = 0;
  statusMessage = '';
  headers: IncomingHttpHeaders = {};
  private readonly chunks: Buffer[] = [];
  private source: IncomingMessage | undefined;
  private bodyPromise: Promise<Buffer> | undefined;
  private onOutcome: (() => void) | undefined;
  /** How many chunks have arrived since the stream's buffer filled up. */
  private unread = 0;

  constructor(private readonly disconnect: () => void) {
    super();
  }

  /** Whether the status and headers have arrived. */
  get headersSent(): boolean {
    return this.source !== undefined;
  }

  /** Whether the whole response has arrived. */
  get writableEnded(): boolean {
    return this.source?.readableEnded ?? false;
  }

  /** The names of the headers, in lower case. */
  getHeaderNames(): string[] {
    return Object.keys(this.headers);
  }

  /** A header, by a name in any case. */
  getHeader(name: string): string | string[] | undefined {
    return this.headers[name.toLowerCase()];
  }

  /** All headers, by their names in lower case. */
  getHeaders(): IncomingHttpHeaders {
    return this.headers;
  }

  /** Whether a header was sent. */
  hasHeader(name: string): boolean {
    return this.getHeader(name) !== undefined;
  }

  /** @internal */
  receive(source: IncomingMessage): void {
    this.source = source;
    this.statusCode = source.statusCode ?? 0;
    this.statusMessage = source.statusMessage ?? '';
    this.headers = source.headers;
    source.on('data', (chunk: Buffer) => {
      this.chunks.push(chunk);
      this.unread = this.push(chunk) ? 0 : this.unread + 1;
      if (!this.bodyPromise && this.unread > MAX_UNREAD_CHUNKS) source.pause();
    });
    source.on('end', () => {
      this.onOutcome?.();
      this.push(null);
    });
    source.on('error', (cause) =>
      this.destroy(new Error('The connection closed before the response ended', { cause })),
    );
  }

  /** @internal The whole body, whether or not the stream is being read too. */
  collect(): Promise<Buffer> {
    this.source?.resume();
    return (this.bodyPromise ??= new Promise((resolve, reject) => {
      this.onOutcome = () => {
        if (this.writableEnded) resolve(Buffer.concat(this.chunks));
        else if (this.destroyed) reject(this.errored ?? new Error('The response was destroyed before it ended'));
      };
      this.onOutcome();
    }));
  }

  override _read(): void {
    this.source?.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.writableEnded) this.disconnect();
    this.onOutcome?.();
    // A test that only calls getResponse learns of the error there.
    done(this.listenerCount('error') > 0 ? error : null);
  }
}

/** Parsed JSON, a string for `text/*`, or else the bytes. */
export function parseResponse(sent: Buffer, headers: IncomingHttpHeaders): unknown {
  const bytes = decompress(sent, headers);
  const { type, parameters } = parseHeader(headers['content-type'] ?? '');
  const { charset = 'utf-8' } = parameters;
  if (isJsonType(type)) return bytes.length === 0 ? undefined : JSON.parse(bytes.toString().replace(/^\ufeff/, ''));
  if (!type.startsWith('text/')) return bytes;
  const isOther = !isUtf8Charset(charset) && iconv().encodingExists(charset);
  return isOther ? iconv().decode(bytes, charset, { stripBOM: false }) : bytes.toString();
}
