import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { ByteReader, contentEncoding } from './byte-reader';
import { bytesAreGone, fromHostParse, keptBytes, wasConsumed, type BodyRequest } from './host-body';
import { tooLarge } from './limits';
import type { RawPart } from './options';
import { bodyType, parseBytes, splitParts, type BodyType, type Parsed } from './parse';

const BODY: unique symbol = Symbol.for('arbor-express.body');

/**
 * A request's body, from its stream or from the host's parser. Every mount that it passes shares one.
 * Each caller gets a parse of its own, so that what one changes no other sees.
 */
export class RequestBody {
  private readonly type: BodyType;
  private readonly reader: ByteReader | undefined;
  private splitting: Promise<RawPart[]> | undefined;
  private parts: RawPart[] | undefined;
  private shared = false;

  private constructor(
    private readonly req: BodyRequest,
    res: ServerResponse,
  ) {
    this.type = bodyType(req);
    this.reader = wasConsumed(req) ? undefined : new ByteReader(req, res);
  }

  static of(req: BodyRequest & { [BODY]?: RequestBody }, res: ServerResponse): RequestBody {
    return (req[BODY] ??= new RequestBody(req, res));
  }

  /** The decompressed bytes. */
  async raw(limit: number): Promise<Buffer> {
    const bytes = await this.bytes(limit);
    if (!bytes) throw bytesAreGone(this.req, this.type);
    this.share(bytes);
    // For req.body. Whoever asked for bytes doesn't need them to parse.
    if (this.type.format === 'multipart') await this.split(bytes).catch(() => undefined);
    return bytes;
  }

  /** Each part's headers and bytes. */
  async rawParts(limit: number): Promise<RawPart[]> {
    return [...(await this.split(await this.raw(limit)))];
  }

  /** The fields and files as they were sent. */
  async parsed(limit: number, withFiles: boolean): Promise<Parsed> {
    const bytes = await this.bytes(limit);
    if (!bytes) return fromHostParse(this.req, this.type, limit, withFiles);
    this.share(bytes);
    return parseBytes(bytes, this.type, this.type.format === 'multipart' ? await this.split(bytes) : undefined);
  }

  private bytes(limit: number): Promise<Buffer> | Buffer | undefined {
    if (this.reader) return this.reader.read(limit);
    const kept = keptBytes(this.req, this.type);
    if (kept && kept.length > limit) throw tooLarge(limit);
    return kept;
  }

  private split(bytes: Buffer): Promise<RawPart[]> {
    return (this.splitting ??= splitParts(bytes, this.type).then((parts) => (this.parts = parts)));
  }

  /** Leaves a request that we have read as a parser would, for the middleware further on. */
  private share(bytes: Buffer): void {
    const { req } = this;
    if (!this.reader || this.shared) return;
    this.shared = true;
    req._body = true;
    // multer and proxies pipe the request whether or not it was read.
    if (!contentEncoding(req)) req.pipe = (destination, options) => Readable.from([bytes]).pipe(destination, options);
    // Express 4's parsers leave `{}` unread. Anything else there is the host's.
    if (req.body != null && Object.keys(req.body).length > 0) return;

    const settle = (value: unknown): unknown => {
      Object.defineProperty(req, 'body', { value, writable: true, enumerable: true, configurable: true });
      return value;
    };
    Object.defineProperty(req, 'body', {
      get: () => settle(this.forHost(bytes)),
      set: settle,
      enumerable: true,
      configurable: true,
    });
  }

  private forHost(bytes: Buffer): unknown {
    if (this.type.type.startsWith('text/')) return bytes.toString();
    try {
      return parseBytes(bytes, this.type, this.type.format === 'multipart' ? this.parts : undefined).value;
    } catch {
      return bytes;
    }
  }
}
