// Rebuilds the bytes of a request body from a HAR file. Each tool that writes HAR encodes bodies differently.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { decompress, formDisposition, isJsonType, tryEncode } from '../../../../src/internal';
import type { HarParam, PostData } from '../../recording/format';
import { Unsendable } from './recorded';

/** Hints for decoding a body. `size` is its length on the wire, if known. */
export interface BodyHints {
  size: number | undefined;
  prefersLatin1: boolean;
  /** The folder of the HAR. */
  folder: string;
}

const MAX_BODY_FILE_BYTES = 512 * 2 ** 20;
const BOUNDARY = 'arbor-express-har-boundary';

/** Whether a Content-Type is that of an upload. */
export function isMultipart(type: string): boolean {
  return /^\s*multipart\//i.test(type);
}

/** The body to send. `headers` is corrected to describe it. */
export function bodyOf(
  { text, encoding, params, _file: file }: PostData,
  headers: Record<string, string>,
  clues: BodyHints,
): string | Buffer | undefined {
  const type = headers['content-type'] ?? '';
  if (!text && file) return readBeside(clues.folder, String(file));
  let body: string | Buffer | undefined;
  if (text) {
    body = encoding === 'base64' ? Buffer.from(text, 'base64') : bytesOf(text, type, clues);
  } else if (params?.length && isMultipart(type)) {
    headers['content-type'] = `multipart/form-data; boundary=${BOUNDARY}`;
    body = `${params.map(toPart).join('')}--${BOUNDARY}--\r\n`;
  } else if (params?.length) {
    body = fromParams(params, type.split(';', 1)[0].trim().toLowerCase(), clues.size);
  }
  if (!headers['content-encoding'] || body === undefined || encoding === 'base64') return body;

  // Either the compressed bytes, one character each, or text that the tool has decompressed under the old header.
  const packed = Buffer.from(text ?? '', 'latin1');
  if (isCompressed(packed, headers['content-encoding'])) return packed;
  delete headers['content-encoding'];
  return body;
}

// A HAR may come from anyone, and must not make us send a file from elsewhere on this machine.
function readBeside(folder: string, name: string): Buffer {
  const refuse = (problem: string): Error => new Unsendable(`its body is in the file "${name}", which ${problem}`);
  const home = realpathSync(folder).replace(/[\\/]$/, '') + sep;
  const given = resolve(home, name);
  if (!given.startsWith(home)) throw refuse("is outside the HAR's folder");
  try {
    const path = realpathSync(given);
    if (!path.startsWith(home)) throw refuse("is outside the HAR's folder");
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_BODY_FILE_BYTES) throw refuse('is no plain file of at most 512 MiB');
    return readFileSync(path);
  } catch (error) {
    throw error instanceof Unsendable ? error : refuse("can't be read. Keep it beside the HAR");
  }
}

function fromParams(params: HarParam[], type: string, size: number | undefined): string {
  if (type === '' || type === 'application/x-www-form-urlencoded') return toForm(params, size);
  // Some tools split any body as if it were a form. Others list the fields of JSON, and so lose their types.
  const joined = params.map(({ name, value }) => (value ? `${name}=${value}` : name)).join('&');
  if (isJsonType(type)) {
    if (/^\s*[[{]/.test(joined) && isJson(joined)) return joined;
    const fields = JSON.stringify(Object.fromEntries(params.map(({ name, value }) => [name, value])));
    const mayHaveLostType = params.some(({ value }) => value == null || (typeof value === 'string' && isJson(value)));
    if (size === undefined ? !mayHaveLostType : Buffer.byteLength(fields) === size) return fields;
  } else if (Buffer.byteLength(joined) === size) {
    return joined;
  }
  throw new Unsendable(`the HAR has only "params" for its ${type} body, and the text can't be told from those`);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Names and values as a urlencoded form. Some tools store them decoded, and some as they were sent. */
export function toForm(params: HarParam[], size?: number): string {
  const pairs = params.map(({ name, value }): [string, string] => [name, String(value ?? '')]);
  const encoded = new URLSearchParams(pairs).toString();
  const asTheyAre = pairs.map((pair) => pair.join('=')).join('&');
  const couldBeSent = pairs.flat().every((text) => !/[^\x21-\x7e]|[&=#]|%(?![\da-f]{2})/i.test(text));
  if (!couldBeSent || encoded.length === size) return encoded;
  return asTheyAre.length === size || asTheyAre.includes('%') ? asTheyAre : encoded;
}

function bytesOf(text: string, type: string, { size, prefersLatin1 }: BodyHints): string | Buffer {
  // Python writes a byte that it can't decode as a lone surrogate.
  if (/[\udc80-\udcff]/u.test(text)) {
    const pieces = text.split(/([\udc80-\udcff])/u);
    return Buffer.concat(
      pieces.map((piece, at) => (at % 2 ? Buffer.of(piece.charCodeAt(0) & 0xff) : Buffer.from(piece))),
    );
  }
  if (Buffer.byteLength(text) === size) return text;
  const charset = /;\s*charset="?([^";\s]+)/i.exec(type)?.[1];
  const declared = charset && !/^utf-?8$/i.test(charset) ? tryEncode(text, charset) : undefined;
  if (declared) return declared;
  // A length that fits is no proof in a type of text: it stays the same when an editor swaps one character for another.
  const isText = /^\s*text\/|json|xml|script|graphql|urlencoded|^$/i.test(type) || isMultipart(type);
  const hasBytes = /[\x80-\x9f]/.test(text) || !isText;
  const isLatin1 =
    !charset && (prefersLatin1 ? !/json|html|xml|script|css/i.test(type) : text.length === size && hasBytes);
  return isLatin1 && !/[\u0100-\uffff]/.test(text) ? Buffer.from(text, 'latin1') : text;
}

function isCompressed(bytes: Buffer, coding: string): boolean {
  try {
    return decompress(bytes, { 'content-encoding': coding }) !== bytes;
  } catch {
    return false;
  }
}

function toPart({ name, value, fileName, contentType }: HarParam): string {
  const type = fileName == null ? '' : `\r\nContent-Type: ${contentType ?? 'application/octet-stream'}`;
  return `--${BOUNDARY}\r\nContent-Disposition: ${formDisposition(name, fileName ?? undefined)}${type}\r\n\r\n${value ?? ''}\r\n`;
}
