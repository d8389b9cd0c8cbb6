// Turns the bytes of a body into fields, by its Content-Type and within the limits.
import type { IncomingMessage } from 'node:http';
import { parse as parseHeader } from 'content-type';
import { Ex, type ServerEx } from '../errors/ex';
import { isJsonType } from '../http/header-values';
import { decodeText, formCharset, isWideCharset, stripBom, unescapeBytes } from './charset';
import { addField, type Fields } from './fields';
import { MAX_FIELDS, MAX_JSON_DEPTH, MAX_LONG_KEYS, MAX_NAME_LENGTH, nameTooLong } from './limits';
import type { FilePart, RawPart } from './options';
import { parseParts } from './parse-parts';
import { splitMultipart } from './split-multipart';

/** A parsed body, before `normalize`. The top level of `value` is a copy that the caller may change. */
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
  const { type, parameters } = parseHeader(req.headers['content-type'] ?? '');
  let format: BodyType['format'];
  if (isJsonType(type)) format = 'json';
  else if (type === 'application/x-www-form-urlencoded') format = 'form';
  else if (type.startsWith('multipart/')) format = 'multipart';
  return { format, type, charset: parameters.charset, boundary: parameters.boundary };
}

/** The 400 for a Content-Type that has no parser. */
export function cannotParse({ type }: BodyType): ServerEx {
  const subject = type ? `of type ${JSON.stringify(type)}` : 'with no Content-Type';
  return Ex.BadRequest(`A body ${subject} can't be parsed. Send JSON, a urlencoded form or a multipart form`);
}

/** Parses bytes by their Content-Type into a new value. For a multipart body, pass its `parts`. */
export function parseBytes(bytes: Buffer, type: BodyType, parts?: RawPart[]): Parsed {
  if (bytes.length === 0) return { value: {}, files: [] };
  if (parts) return parseParts(parts, type.charset);
  if (type.format !== 'json' && type.format !== 'form') throw cannotParse(type);
  const [rest, charset] = stripBom(bytes, type.charset);
  const value = type.format === 'json' ? parseJson(decodeText(rest, charset, 'The body')) : parseForm(rest, charset);
  return { value, files: [] };
}

/** Splits a body into parts. A body that isn't multipart counts as a single part. */
export async function splitParts(bytes: Buffer, { format, type, boundary }: BodyType): Promise<RawPart[]> {
  if (bytes.length === 0) return [];
  if (format !== 'multipart') return [{ headers: type ? { 'content-type': type } : {}, data: bytes }];
  const [rest, charset] = stripBom(bytes, undefined);
  // A hand-written body that an editor saved as UTF-16.
  return splitMultipart(charset ? Buffer.from(decodeText(rest, charset, 'The body')) : rest, boundary);
}

/** Parses JSON text, or throws a 400. */
function parseJson(text: string): unknown {
  if (text === '') return {};
  if (text.length > MAX_LONG_KEYS * MAX_NAME_LENGTH) checkLongKeys(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw Ex.BadRequest(`The body is not valid JSON: ${(error as Error).message}`);
  }
  // Each level takes two characters, so a short text can't be too deep.
  if (text.length > 2 * MAX_JSON_DEPTH) checkDepth(value);
  return value;
}

/** Rejects JSON with many overlong keys. This check runs before `JSON.parse`, which such keys would slow down. */
function checkLongKeys(text: string): void {
  // Once the escapes are blanked out, every quote opens or closes a string.
  const strings = text.replace(/\\./gs, '  ').matchAll(/"([^"]*)"(\s*:)?/g);
  let count = 0;
  for (const [, content, colon] of strings)
    if (colon && content.length > MAX_NAME_LENGTH && ++count > MAX_LONG_KEYS) throw nameTooLong();
}

/** Rejects a value that is nested too deeply. */
export function checkDepth(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_JSON_DEPTH)
    throw Ex.BadRequest(`The JSON body is nested deeper than the limit of ${MAX_JSON_DEPTH} levels`);
  for (const child of Array.isArray(value) ? value : Object.values(value)) checkDepth(child, depth + 1);
}

/** Parses a urlencoded form. URLSearchParams won't do: it reads only UTF-8, and hides invalid bytes. */
function parseForm(bytes: Buffer, charset: string | undefined): Fields {
  if (isWideCharset(charset)) return parseForm(Buffer.from(decodeText(bytes, charset, 'The body')), undefined);

  const text = bytes.toString('latin1').replaceAll('+', ' ');
  const pairs = text.split('&', MAX_FIELDS + 1);
  if (pairs.length > MAX_FIELDS) throw Ex.ContentTooLarge(`The form has more than the limit of ${MAX_FIELDS} fields`);

  const fieldCharset = charset ?? formCharset(/(?:^|&)_charset_=([\w.:-]+)/.exec(text)?.[1]);
  const decode = (escaped: string, subject: string): string =>
    /[%\x80-\xff]/.test(escaped) ? decodeText(unescapeBytes(escaped), fieldCharset, subject) : escaped;
  const fields: Fields = {};
  for (const pair of pairs) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decode(equals === -1 ? pair : pair.slice(0, equals), 'The name of a field');
    addField(fields, name, equals === -1 ? '' : decode(pair.slice(equals + 1), `The field "${name}"`));
  }
  return fields;
}
