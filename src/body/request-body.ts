import type { ServerResponse } from 'node:http';
import { ByteReader, contentEncoding } from './byte-reader';
import { hasFields } from './fields';
import { noRawBodyError, fromReqBody, keptBytes, wasConsumed, wasParsed } from './host-body';
import type { BodyRequest, ParseOptions } from './host-body';
import { tooLarge } from './limits';
import type { RawPart } from './options';
import { bodyType, parseBytes, splitParts, type BodyType, type Parsed } from './parse';
import { exposeReqBody, replayForUploads, restoreReqBody, type ExposedBody } from './exposed-body';

const BODY: unique symbol = Symbol.for('arbor-express.body');

/**
 * A request's body, read from the stream or taken from the host's parser. All mounts share one instance for a request.
 * Each caller gets a freshly parsed value, so that one caller's changes never reach another.
 */
export class RequestBody {
  readonly type: BodyType;
  private readonly reader: ByteReader | undefined;
  private splitting: Promise<RawPart[]> | undefined;
  private parts: RawPart[] | undefined;
  private exposed: ExposedBody | undefined;
  /** Set by `hide`, so that a read which is still running doesn't expose `req.body` afterwards. */
  private isHidden = false;

  private constructor(
    private readonly req: BodyRequest,
    res: ServerResponse,
  ) {
    this.type = bodyType(req);
    this.reader = wasConsumed(req) ? undefined : new ByteReader(req, res, () => !this.isHidden);
  }

  static of(req: BodyRequest & { [BODY]?: RequestBody }, res: ServerResponse): RequestBody {
    // After a rejected read has handed the stream to other code, start again with a new instance.
    if (req[BODY]?.reader?.wasHandedOver) req[BODY] = undefined;
    const body = (req[BODY] ??= new RequestBody(req, res));
    body.isHidden = false;
    return body;
  }

  /** Removes the `req.body` that getBody exposed, so that the host's later parsers decide what it holds. */
  static hide(req: BodyRequest & { [BODY]?: RequestBody }): void {
    const body = req[BODY];
    if (!body) return;
    if (body.exposed) restoreReqBody(req, body.exposed);
    body.exposed = undefined;
    body.isHidden = true;
  }

  /** Whether the host's parser has read the body, and so has applied its own size limit. */
  get wasParsed(): boolean {
    return !this.exposed && wasConsumed(this.req) && wasParsed(this.req, this.type);
  }

  /** Whether the host's parser saw the request and skipped its body. Such a parser still creates the `body` key. */
  get wasSkippedByParser(): boolean {
    const { req } = this;
    return !this.exposed && 'body' in req && (req.body == null || isParsedValue(req.body)) && !this.wasParsed;
  }

  /** The decompressed bytes, or with `multipart` their parts. With `exposes`, `req.body` gets the parsed fields. */
  async raw(
    limit: number,
    { multipart, exposes }: { multipart: boolean; exposes: boolean },
  ): Promise<Buffer | RawPart[]> {
    const bytes = await this.bytes(limit);
    if (!bytes) throw noRawBodyError(this.req, this.type);
    if (exposes) this.expose(bytes);
    if (multipart) return [...(await this.split(bytes))];
    // `req.body` needs the parts. A caller who asked for bytes gets them even if they are malformed.
    if (exposes && this.type.format === 'multipart') await this.split(bytes).catch(() => undefined);
    return bytes;
  }

  /** The fields and files as they were sent, or with `trustsParser` as middleware has left them in `req.body`. */
  async parse(options: ParseOptions): Promise<Parsed> {
    const { req, type } = this;
    const bytes = await this.bytes(options.limit);
    if (bytes) this.expose(bytes);
    const usesReqBody = options.trustsParser && (this.exposed?.cached || this.wasParsed) && isParsedValue(req.body);
    if (!bytes && !this.wasParsed) throw noRawBodyError(req, type);
    if (!bytes || (usesReqBody && type.format !== 'multipart')) return fromReqBody(req, type, options);
    const parsed = parseBytes(bytes, type, type.format === 'multipart' ? await this.split(bytes) : undefined);
    return usesReqBody ? { ...parsed, value: { ...(req.body as object) } } : parsed;
  }

  /** The decompressed bytes, unless the host's parser has read them and kept none. */
  private bytes(limit: number): Promise<Buffer> | Buffer | undefined {
    if (this.reader) return this.reader.read(limit);
    const kept = keptBytes(this.req, this.type);
    if (kept && kept.length > limit) throw tooLarge(limit);
    return kept;
  }

  private split(bytes: Buffer): Promise<RawPart[]> {
    return (this.splitting ??= splitParts(bytes, this.type).then((parts) => (this.parts = parts)));
  }

  private expose(bytes: Buffer): void {
    const { req } = this;
    if (!this.reader || this.exposed || this.isHidden || this.wasParsed) return;
    this.exposed = exposeReqBody(req, () => this.parseForReqBody(bytes));
    if (this.type.format === 'multipart' && !contentEncoding(req)) replayForUploads(req, bytes, () => !this.isHidden);
  }

  private parseForReqBody(bytes: Buffer): unknown {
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
