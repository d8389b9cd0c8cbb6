import type { IncomingMessage } from 'node:http';
import { Ex, type ServerEx } from '../errors/ex';
import { declaredSize } from './byte-reader';
import { isUtf8Charset, isWideCharset } from './charset';
import { hasFields } from './fields';
import { tooLarge } from './limits';
import { multerFields, multerFiles, toFilePart, type MulterRequest } from './multer';
import { cannotParse, parseBytes, splitParts, type BodyType, type Parsed } from './parse';
import { checkDepth } from './parse-json';

/** What parsers leave on a request. */
export interface BodyRequest extends IncomingMessage, MulterRequest {
  body?: unknown;
  rawBody?: unknown;
  /** body-parser 1 sets this when it reads, and skips a request that has it. */
  _body?: boolean;
  /** Node sets this when it throws an unread body away. */
  _dumped?: boolean;
  /** Only Express 4 has this method. */
  param?: unknown;
}

/** Whether someone has taken bytes from the stream. `req.body` doesn't tell: Express 4 fills it unread. */
export function wasConsumed(req: BodyRequest): boolean {
  const hasBytes = req.headers['transfer-encoding'] !== undefined || Number(req.headers['content-length']) > 0;
  return req.readableDidRead || (hasBytes && req._dumped === true);
}

/** The decompressed bytes, if the host kept them. */
export function keptBytes({ rawBody, body }: BodyRequest, { charset }: BodyType): Buffer | undefined {
  if (Buffer.isBuffer(rawBody)) return rawBody;
  if (Buffer.isBuffer(body)) return body;
  // Text gives its bytes back only if decoding replaced none.
  return typeof rawBody === 'string' && isUtf8Charset(charset) && !rawBody.includes('\ufffd')
    ? Buffer.from(rawBody)
    : undefined;
}

/** Why bytes that weren't kept can't be had. */
export function bytesAreGone(req: BodyRequest, type: BodyType): ServerEx {
  if (!wasParsed(req, type)) return drained();
  const fix =
    type.format === 'multipart'
      ? 'Take multer off this route'
      : 'Give it keepRawBody, as in express.json({ verify: keepRawBody })';
  return Ex.InternalServerError(
    `The host's parser has read the body and kept no bytes. ${fix}, or mount this route before it`,
  );
}

/** The host's parse, as close to our own as what it kept allows. Files are read only if `withFiles`. */
export async function fromHostParse(
  req: BodyRequest,
  type: BodyType,
  limit: number,
  withFiles: boolean,
): Promise<Parsed> {
  if (!wasParsed(req, type)) throw drained();
  const isMulter = type.format === 'multipart' && hasFields(req.body);
  const body = isMulter ? multerFields(req.body) : req.body;
  if (type.format === 'json') checkDepth(body);
  if ((declaredSize(req) ?? leastSize(body, req)) > limit) throw tooLarge(limit);
  if (!type.format) throw cannotParse(type);

  if (isMulter) return { value: body, files: withFiles ? await Promise.all(multerFiles(req).map(toFilePart)) : [] };
  if (typeof body === 'string' && !isJsonString(req, body, type)) return parseText(req, body, type);
  return { value: hasFields(body) ? { ...body } : Array.isArray(body) ? [...body] : body, files: [] };
}

async function parseText(req: BodyRequest, text: string, type: BodyType): Promise<Parsed> {
  const bytes = Buffer.from(text);
  // The text is decoded already, but the escapes of a form are still in its own charset.
  const keepsCharset = type.format === 'form' && bytes.length === text.length && !isWideCharset(type.charset);
  const decoded = keepsCharset ? type : { ...type, charset: undefined };
  if (type.format !== 'multipart') return parseBytes(bytes, decoded);
  if (text.includes('\ufffd')) throw bytesAreGone(req, { ...type, format: undefined });
  return parseBytes(bytes, decoded, await splitParts(bytes, type));
}

function drained(): ServerEx {
  return Ex.InternalServerError(
    "The request's stream was consumed before getBody, by middleware that left no req.body or " +
      'req.rawBody, or by the end of the response. Mount this route before that middleware, or have it keep the bytes',
  );
}

function wasParsed(req: BodyRequest, { format }: BodyType): boolean {
  const { body } = req;
  if (body === undefined) return false;
  if (req._body || !hasFields(body) || Object.keys(body).length > 0) return true;
  // An empty object is a parse of an empty body, or what body-parser 1 leaves when it skips one.
  if (format === 'multipart') return Object.getPrototypeOf(body) === null || req.files !== undefined;
  return format !== undefined && (typeof req.param !== 'function' || declaredSize(req) === '{}'.length);
}

// Tells `"text"` parsed by express.json({ strict: false }) from JSON that express.text() left unparsed.
function isJsonString(req: BodyRequest, body: string, { format }: BodyType): boolean {
  return format === 'json' && declaredSize(req) === Buffer.byteLength(JSON.stringify(body));
}

// For a chunked or compressed body: the fewest bytes that could have held these values.
function leastSize(value: unknown, req?: BodyRequest): number {
  let size = req ? multerFiles(req).reduce((sum, file) => sum + (file.size ?? 0), 0) : 0;
  if (typeof value === 'string') return size + Buffer.byteLength(value);
  if (typeof value !== 'object' || value === null) return size + 1;
  for (const [key, child] of Object.entries(value))
    size += 1 + (Array.isArray(value) ? 0 : key.length) + leastSize(child);
  return size;
}
