import { Ex } from '../errors/ex';
import { getField, hasFields, setField } from './fields';
import type { BodyErrors, GetBodyOptions } from './options';
import type { Parsed } from './parse';

const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/**
 * Applies `trim`, `arrays`, `required`, `numbers` and `booleans` in place, and adds the failures to `errors`. Arrays
 * are truncated only if `onTruncate` is given. Returns the fields that weren't sent and that `arrays` has filled in.
 */
export function normalize(
  { value: body, files }: Parsed,
  options: GetBodyOptions,
  errors: BodyErrors,
  onTruncate?: (field: string) => void,
): string[] {
  const { arrays = [], required = [], numbers = [], booleans = [], trim, validate } = options;
  if (!hasFields(body)) {
    const hasRules =
      arrays.length + required.length + numbers.length + booleans.length > 0 || typeof validate === 'object';
    if (hasRules) throw Ex.BadRequest('The JSON body must be an object');
    return [];
  }

  for (const name of Object.keys(body)) {
    const original = body[name];
    let kept = trim ? trimmed(original) : original;
    if (Array.isArray(kept) && onTruncate && !arrays.includes(name)) {
      onTruncate(name);
      kept = kept[0];
    }
    if (kept === undefined) delete body[name];
    else if (kept !== original) body[name] = kept;
  }
  const absent = arrays.filter((name) => getField(body, name) == null);
  for (const name of arrays) {
    const field = getField(body, name);
    if (field === null) delete body[name];
    setField(body, name, Array.isArray(field) ? [...field] : field == null ? [] : [field]);
  }

  // Only a field in `arrays` is converted item by item. With a schema, other fields may hold arrays too.
  const convert = (name: string, to: (value: unknown) => unknown): unknown =>
    arrays.includes(name) ? (body[name] as unknown[]).map(to) : to(body[name]);
  for (const name of required) {
    const field = getField(body, name);
    const present = arrays.includes(name) ? (field as unknown[]).some((item) => item != null) : field != null;
    if (!present && !files.some((file) => file.name === name)) setField(errors, name, 'is required');
  }
  for (const name of numbers) {
    if (getField(body, name) == null || Object.hasOwn(errors, name)) continue;
    const converted = convert(name, toNumber);
    if (Array.isArray(converted) ? converted.every(Number.isFinite) : Number.isFinite(converted))
      setField(body, name, converted);
    else setField(errors, name, 'must be a number');
  }
  for (const name of booleans) if (getField(body, name) !== undefined) setField(body, name, convert(name, toBoolean));
  return absent;
}

function trimmed(value: unknown): unknown {
  return Array.isArray(value) ? value.map(trimmedItem).filter((item) => item !== undefined) : trimmedItem(value);
}

function trimmedItem(item: unknown): unknown {
  return typeof item === 'string' ? item.trim() || undefined : item;
}

function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && NUMERAL.test(value.trim()) ? Number(value) : NaN;
}

function toBoolean(value: unknown): boolean {
  return typeof value === 'string' ? !/^(?:0|false|)$/i.test(value) : Boolean(value);
}
