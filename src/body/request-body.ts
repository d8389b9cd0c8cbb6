import type { ServerResponse } from 'node:http';
import { ByteReader, contentEncoding } from './byte-reader';
import { hasFields } from './fields';
import { bytesAreGone, drained, fromHostParse, keptBytes, wasConsumed, wasParsed } from './host-body';
import type { BodyRequest, ParseOptions } from './host-body';
import { tooLarge } from './limits';
import type { RawPart } from './options';
import { bodyType, parseBytes, splitParts, type BodyType, type Parsed } from './parse';
import { offerBody, replayForUploads, type Offer } from './shared-body';

const BODY: unique symbol = Symbol.for('arbor-express.body');

/**
 * A request's body, from its stream or from the host's parser. Every mount that it passes shares one.
 * Each caller gets a parse of its own, so that what one changes no other sees.
 */
export class RequestBody {
  readonly type: BodyType;
  private readonly reader: ByteReader | undefined;
  private splitting: Promise<RawPart[]> | undefined;
  private parts: RawPart[] | undefined;
  private offer: Offer | undefined;

  private constructor(
    private readonly req: BodyRequest,
    res: ServerResponse,
  ) {
    this.type = bodyType(req);
    this.reader = wasConsumed(req) ? undefined : new ByteReader(req, res);
  }

  static of(req: BodyRequest & { [BODY]?: RequestBody }, res: ServerResponse): RequestBody {
    // A read that was refused leaves the stream to others, and starts anew.
    if (req[BODY]?.reader?.hasYielded) req[BODY] = undefined;
    return (req[BODY] ??= new RequestBody(req, res));
  }

  /** Whether a parser of the host's has read the body, and so has applied its own limit. */
  get wasParsed(): boolean {
    return !this.reader && wasParsed(this.req, this.type);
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

  /**
   * The fields and files as they were sent, or with `trustsParser` as middleware has left them in `req.body`.
   * It takes what `bytes` gave, and returns a promise only where it has to wait.
   */
  parse(bytes: Buffer | undefined, options: ParseOptions): Parsed | Promise<Parsed> {
    const { req, type } = this;
    if (bytes) this.share(bytes);
    const isHosts =
      options.trustsParser && (this.reader ? this.offer?.held : this.wasParsed) && isParsedValue(req.body);
    if (!bytes && !this.wasParsed) throw drained();
    if (!bytes || (isHosts && type.format !== 'multipart')) return fromHostParse(req, type, options);
    if (type.format !== 'multipart') return parseBytes(bytes, type);
    return this.split(bytes).then((parts) => {
      const parsed = parseBytes(bytes, type, parts);
      return isHosts ? { ...parsed, value: { ...(req.body as object) } } : parsed;
    });
  }

  /** The decompressed bytes, unless the host's parser has read them and kept none. */
  bytes(limit: number): Promise<Buffer> | Buffer | undefined {
    if (this.reader) return this.reader.read(limit);
    const kept = keptBytes(this.req, this.type);
    if (kept && kept.length > limit) throw tooLarge(limit);
    return kept;
  }

  private split(bytes: Buffer): Promise<RawPart[]> {
    return (this.splitting ??= splitParts(bytes, this.type).then((parts) => (this.parts = parts)));
  }

  private share(bytes: Buffer): void {
    const { req } = this;
    if (!this.reader || this.offer) return;
    this.offer = offerBody(req, () => this.forHost(bytes));
    if (this.type.format === 'multipart' && !contentEncoding(req)) replayForUploads(req, bytes);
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

function isParsedValue(body: unknown): boolean {
  return Array.isArray(body) || (hasFields(body) && !Buffer.isBuffer(body));
}
