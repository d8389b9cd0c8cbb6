import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { ByteReader, contentEncoding } from './byte-reader';
import { bytesAreGone, fromHostParse, keptBytes, wasConsumed, type BodyRequest } from './host-body';
import { tooLarge } from './limits';
import { bodyType, parseBytes, type BodyType, type Parsed } from './parse';

const BODY: unique symbol = Symbol.for('arbor-express.body');

/** A request's body, from its stream or from the host's parser. Every mount that it passes shares one. */
export class RequestBody {
  readonly type: BodyType;
  private readonly reader: ByteReader | undefined;
  private parse: Parsed | Promise<Parsed> | undefined;
  private shared = false;

  private constructor(private readonly req: BodyRequest, res: ServerResponse) {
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
    if (this.reader && !this.shared) this.share(bytes, await this.valueOrBytes(bytes));
    return bytes;
  }

  /** The fields and files as they were sent. */
  async parsed(limit: number, withFiles: boolean): Promise<Parsed> {
    const bytes = await this.bytes(limit);
    if (!bytes) return fromHostParse(this.req, this.type, limit, withFiles);
    let value: unknown = bytes;
    try {
      const parse = (this.parse ??= parseBytes(bytes, this.type));
      const parsed = 'then' in parse ? await parse : parse;
      value = parsed.value;
      return parsed;
    } finally {
      if (this.reader && !this.shared) this.share(bytes, value);
    }
  }

  private bytes(limit: number): Promise<Buffer> | Buffer | undefined {
    if (this.reader) return this.reader.read(limit);
    const kept = keptBytes(this.req, this.type);
    if (kept && kept.length > limit) throw tooLarge(limit);
    return kept;
  }

  private async valueOrBytes(bytes: Buffer): Promise<unknown> {
    const { format, type } = this.type;
    if (!format) return type.startsWith('text/') ? bytes.toString() : bytes;
    try {
      return (await (this.parse ??= parseBytes(bytes, this.type))).value;
    } catch {
      // Whoever asked for bytes doesn't need them to parse.
      return bytes;
    }
  }

  /** Leaves the request as a parser would, for the middleware further on. */
  private share(bytes: Buffer, value: unknown): void {
    const { req } = this;
    this.shared = true;
    req._body = true;
    // Express 4's parsers leave `{}` unread. Anything else there is the host's.
    if (req.body == null || Object.keys(req.body).length === 0) req.body = value;
    // multer and proxies pipe the request whether or not it was read.
    if (!contentEncoding(req)) req.pipe = (destination, options) => Readable.from([bytes]).pipe(destination, options);
  }
}
