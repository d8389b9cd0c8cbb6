import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { parse as parseHeader } from 'content-type';
import iconv from 'iconv-lite';
import { isJsonType } from '../http/media-type';

/** A response as the client sees it: a stream of its body, with the status and headers once they have arrived. */
export class InjectedResponse extends Readable {
  /** 0 until the headers have arrived. */
  statusCode = 0;
  statusMessage = '';
  headers: IncomingHttpHeaders = {};
  private readonly chunks: Buffer[] = [];
  private readonly whole: Promise<Buffer>;
  private onWhole!: (body: Buffer) => void;
  private source: IncomingMessage | undefined;
  private collecting = false;

  constructor() {
    super();
    this.whole = new Promise((resolve, reject) => {
      this.onWhole = resolve;
      this.on('error', reject).on('close', () => this.readableEnded || reject(new Error('The response was destroyed before it ended')));
    });
    // A test that reads the stream may never ask for the whole body.
    this.whole.catch(() => undefined);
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
      if (!this.push(chunk) && !this.collecting) source.pause();
    });
    source.on('end', () => {
      this.onWhole(Buffer.concat(this.chunks));
      this.push(null);
    });
    source.on('error', (cause) => this.destroy(new Error('The connection closed before the response ended', { cause })));
  }

  /** @internal The whole body, whether or not the stream is being read too. */
  collect(): Promise<Buffer> {
    this.collecting = true;
    this._read();
    return this.whole;
  }

  override _read(): void {
    this.source?.resume();
  }
}

/** Undoes a Content-Encoding that Node knows. */
export function decompress(bytes: Buffer, headers: IncomingHttpHeaders): Buffer {
  const encoding = bytes.length > 0 ? headers['content-encoding']?.toLowerCase() : undefined;
  if (encoding === 'br') return brotliDecompressSync(bytes);
  return encoding === 'gzip' || encoding === 'deflate' ? unzipSync(bytes) : bytes;
}

/** Parsed JSON, a string for `text/*`, or else the bytes. */
export function parseResponse(sent: Buffer, headers: IncomingHttpHeaders): unknown {
  const bytes = decompress(sent, headers);
  const { type, parameters: { charset = 'utf-8' } } = parseHeader(headers['content-type'] ?? '');
  if (isJsonType(type)) return bytes.length === 0 ? undefined : JSON.parse(bytes.toString().replace(/^\ufeff/, ''));
  if (!type.startsWith('text/')) return bytes;
  return iconv.decode(bytes, iconv.encodingExists(charset) ? charset : 'utf-8', { stripBOM: false });
}
