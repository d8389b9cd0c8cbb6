import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { parse as parseHeader } from 'content-type';
import { hasFields, isJsonType } from '../../../../src/internal';
import { formatPath, type JsonPath } from './json-path';
import type { Difference } from '../report';
import type { Answer } from '../sides/side';

/** How two bodies differ: JSON by value, anything else by bytes. */
export function diffBody(before: Answer, after: Answer, isIgnored: (path: JsonPath) => boolean): Difference[] {
  if (before.body.equals(after.body)) return [];
  const [was, is] = [before, after].map(readJson);
  if (was !== undefined && is !== undefined) return diffJson(was, is, [], isIgnored);
  return [{ kind: 'body', path: 'body', before: describe(before.body), after: describe(after.body) }];
}

function readJson({ headers, body }: Answer): unknown {
  if (!isJsonType(parseHeader(headers['content-type'] ?? '').type) || !isUtf8(body)) return undefined;
  try {
    return JSON.parse(keepLongIntegers(body.toString()));
  } catch {
    return undefined;
  }
}

// Two 64-bit ids can be one JavaScript number. They are shown as "9007199254740993n".
function keepLongIntegers(json: string): string {
  if (!/\d{16}/.test(json)) return json;
  const keep = (token: string): string =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}n"` : token;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, keep);
}

function getField(fields: Record<string, unknown>, name: string): unknown {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

function describe(body: Buffer): string {
  return isUtf8(body)
    ? body.toString()
    : `<${body.length} bytes, SHA-256 ${createHash('sha256').update(body).digest('hex').slice(0, 16)}>`;
}

function diffJson(
  before: unknown,
  after: unknown,
  path: JsonPath,
  isIgnored: (path: JsonPath) => boolean,
): Difference[] {
  if (before === after || isIgnored(path)) return [];
  if (Array.isArray(before) && Array.isArray(after)) {
    const longer = before.length > after.length ? before : after;
    return longer.flatMap((_, index) => diffJson(before[index], after[index], [...path, index], isIgnored));
  }
  if (hasFields(before) && hasFields(after)) {
    const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
    return [...keys].flatMap((key) => diffJson(getField(before, key), getField(after, key), [...path, key], isIgnored));
  }
  return [{ kind: 'json', path: formatPath(path), before, after }];
}
