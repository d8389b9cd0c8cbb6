// Gets the body from `req.body` or `req.rawBody`, for when the host's parser has consumed the stream before getBody.
import type { IncomingMessage } from 'node:http';
import { Ex, type ServerEx } from '../errors/ex';
import { isUtf8Charset } from '../http/header-values';
import { declaredSize } from './byte-reader';
import { isWideCharset } from './charset';
import { hasFields } from './fields';
import { hostFields, hostFiles, toFilePart } from './host-files';
import { tooLarge } from './limits';
import { cannotParse, checkDepth, parseBytes, splitParts, type BodyType, type Parsed } from './parse';

/** A request, with the properties that body parsers and upload middleware set. */
export interface BodyRequest extends IncomingMessage {
  file?: unknown;
  files?: unknown;
  body?: unknown;
  rawBody?: unknown;
  /** body-parser 1 sets this when it reads, and skips a request that has it. */
  _body?: boolean;
  /** Node sets this when it throws an unread body away. */
  _dumped?: boolean;
  /** Only Express 4 has this method. */
  param?: unknown;
}

/** How one call of `getBody` wants the body. */
export interface ParseOptions {
  limit: number;
  withFiles: boolean;
  trustsParser: boolean;
}

/** Whether any code has read from the stream. `req.body` is no evidence: Express 4 sets it without reading. */
export function wasConsumed(req: BodyRequest): boolean {
  return !isStream(req) || req.readableDidRead || (req._dumped === true && declaresBody(req));
}

function declaresBody({ headers }: BodyRequest): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** The body as an Express handler sees it when every parser skipped it: only the fields that middleware set. */
export function skippedBody(req: BodyRequest, onUnread: () => void): Parsed {
  if (declaresBody(req) && Object.keys(req.body ?? {}).length === 0) onUnread();
  return { value: copyOf(req.body ?? {}), files: [] };
}

function copyOf(body: unknown): unknown {
  return hasFields(body) ? { ...body } : Array.isArray(body) ? [...body] : body;
}

// A test's mock of a request has only `body`.
function isStream(req: BodyRequest): boolean {
  return typeof req.read === 'function';
}

/** The decompressed bytes, if the host kept them. */
export function keptBytes({ rawBody, body }: BodyRequest, { charset }: BodyType): Buffer | undefined {
  if (Buffer.isBuffer(rawBody)) return rawBody;
  if (Buffer.isBuffer(body)) return body;
  // A string can be turned back into its bytes only if decoding replaced no character.
  return typeof rawBody === 'string' && isUtf8Charset(charset) && !rawBody.includes('\ufffd')
    ? Buffer.from(rawBody)
    : undefined;
}

/** The error for bytes that other code has read and didn't keep. */
export function noRawBodyError(req: BodyRequest, type: BodyType): ServerEx {
  if (!wasParsed(req, type)) {
    return Ex.InternalServerError(
      "The request's stream was consumed before getBody, by middleware that left no req.body or " +
        'req.rawBody, or by the end of the response. Mount this route before that middleware, or have it keep the bytes',
    );
  }
  const fix =
    type.format === 'multipart'
      ? 'Take multer off this route, or whichever middleware reads the upload'
      : 'Give it keepRawBody, as in express.json({ verify: keepRawBody })';
  return Ex.InternalServerError(
    `The host's parser has read the body and kept no bytes. ${fix}, or mount this route before it`,
  );
}

/**
 * Converts `req.body` to what our own parser would have returned, as nearly as possible. Files are read only with
 * `withFiles`. A Content-Type that we don't parse is accepted only with `trustsParser`.
 */
export async function fromReqBody(req: BodyRequest, type: BodyType, options: ParseOptions): Promise<Parsed> {
  const { limit, withFiles, trustsParser } = options;
  const reqBody = req.body === undefined ? {} : req.body;
  const isUpload = hasFields(reqBody) && (type.format === 'multipart' || (!isStream(req) && hostFiles(req).length > 0));
  const body = isUpload ? hostFields(reqBody) : reqBody;
  if (!isUpload && type.format !== 'form') checkDepth(body);
  if (limit < Infinity && (declaredSize(req) ?? minimumSize(body, req)) > limit) throw tooLarge(limit);
  const isTrustedValue = typeof body === 'object' && (trustsParser || !isStream(req));
  if (!type.format && !isTrustedValue) throw cannotParse(type);

  if (isUpload) return { value: body, files: withFiles ? await Promise.all(hostFiles(req).map(toFilePart)) : [] };
  if (typeof body === 'string' && !isJsonString(req, body, type)) return parseText(req, body, type);
  return { value: copyOf(body), files: [] };
}

async function parseText(req: BodyRequest, text: string, type: BodyType): Promise<Parsed> {
  const bytes = Buffer.from(text);
  // The text is decoded already, but the escapes of a form are still in its own charset.
  const keepsCharset = type.format === 'form' && bytes.length === text.length && !isWideCharset(type.charset);
  const decoded = keepsCharset ? type : { ...type, charset: undefined };
  if (type.format !== 'multipart') return parseBytes(bytes, decoded);
  if (text.includes('\ufffd')) throw noRawBodyError(req, { ...type, format: undefined });
  return parseBytes(bytes, decoded, await splitParts(bytes, type));
}

/** Whether the code that consumed the stream left a parsed body. */
export function wasParsed(req: BodyRequest, { format }: BodyType): boolean {
  const { body } = req;
  if (!isStream(req) || (format === 'multipart' && req.files !== undefined)) return true;
  if (body === undefined) return false;
  if (req._body || !hasFields(body) || Object.keys(body).length > 0) return true;
  // An empty object is either a parsed empty body, or what body-parser 1 leaves when it skips a request.
  if (format === 'multipart') return Object.getPrototypeOf(body) === null;
  return format !== undefined && (typeof req.param !== 'function' || declaredSize(req) === '{}'.length);
}

// Tells `"text"` parsed by express.json({ strict: false }) from JSON that express.text() left unparsed.
function isJsonString(req: BodyRequest, body: string, { format }: BodyType): boolean {
  return format === 'json' && declaredSize(req) === Buffer.byteLength(JSON.stringify(body));
}

// For a chunked or compressed body: the fewest bytes that could have held these values.
function minimumSize(value: unknown, req?: BodyRequest): number {
  let size = req ? hostFiles(req).reduce((sum, file) => sum + (file.size ?? 0), 0) : 0;
  if (typeof value === 'string') return size + Buffer.byteLength(value);
  if (typeof value !== 'object' || value === null) return size + 1;
  for (const [key, child] of Object.entries(value))
    size += 1 + (Array.isArray(value) ? 0 : key.length) + minimumSize(child);
  return size;
}
