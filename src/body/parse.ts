import type { IncomingMessage } from 'node:http';
import { parse as parseHeader } from 'content-type';
import { Ex, type ServerEx } from '../errors/ex';
import { isJsonType } from '../http/media-type';
import { decodeText, readMark } from './charset';
import type { FilePart, RawPart } from './options';
import { parseForm } from './parse-form';
import { parseJson } from './parse-json';
import { parseParts } from './parse-parts';
import { splitMultipart } from './split-multipart';

/** A body as it was sent, before any rule. Its top level may be changed freely. */
export interface Parsed {
  value: unknown;
  files: FilePart[];
}

/** What a request's Content-Type says. `format` is absent for a type that isn't parsed. */
export interface BodyType {
  format?: 'json' | 'form' | 'multipart';
  type: string;
  charset?: string;
  boundary?: string;
}

/** Reads a request's Content-Type. */
export function bodyType(req: IncomingMessage): BodyType {
  const {
    type,
    parameters: { charset, boundary },
  } = parseHeader(req.headers['content-type'] ?? '');
  let format: BodyType['format'];
  if (isJsonType(type)) format = 'json';
  else if (type === 'application/x-www-form-urlencoded') format = 'form';
  else if (type.startsWith('multipart/')) format = 'multipart';
  return { format, type, charset, boundary };
}

/** The refusal of a type that isn't parsed. */
export function cannotParse({ type }: BodyType): ServerEx {
  const subject = type ? `of type ${JSON.stringify(type)}` : 'with no Content-Type';
  return Ex.BadRequest(`A body ${subject} can't be parsed. Send JSON, a urlencoded form or a multipart form`);
}

/** Parses bytes by their type, into a value that is the caller's own. A multipart body comes with its `parts`. */
export function parseBytes(bytes: Buffer, type: BodyType, parts?: RawPart[]): Parsed {
  if (bytes.length === 0) return { value: {}, files: [] };
  if (parts) return parseParts(parts, type.charset);
  if (type.format !== 'json' && type.format !== 'form') throw cannotParse(type);
  const [rest, charset] = readMark(bytes, type.charset);
  return {
    value: type.format === 'json' ? parseJson(decodeText(rest, charset, 'The body')) : parseForm(rest, charset),
    files: [],
  };
}

/** The parts of a body. One that isn't multipart is a single part. */
export async function splitParts(bytes: Buffer, { format, type, boundary }: BodyType): Promise<RawPart[]> {
  if (bytes.length === 0) return [];
  if (format !== 'multipart') return [{ headers: type ? { 'content-type': type } : {}, data: bytes }];
  const [rest, charset] = readMark(bytes, undefined);
  // A hand-written body that an editor saved as UTF-16.
  return splitMultipart(charset ? Buffer.from(decodeText(rest, charset, 'The body')) : rest, boundary);
}
