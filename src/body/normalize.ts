import { Ex } from '../errors/ex';
import { getField, hasFields, setField } from './fields';
import type { BodyErrors, GetBodyOptions } from './options';

/** A body after the rules, and the fields that failed them. */
export interface Normalized {
  body: unknown;
  errors: BodyErrors;
  /** Optional fields that weren't sent, though `arrays` may have filled them in. */
  absent: string[];
  /** The text of a whole-body validator that failed. */
  message?: string;
}

/** What becomes of an array that isn't listed in `arrays`. */
export interface Cutting {
  keepsArrays?: boolean;
  onCut?(field: string): void;
}

const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Applies `trim`, `arrays`, `required`, `numbers` and `booleans` to the fields, in place. */
export function normalize(body: unknown, options: GetBodyOptions, { keepsArrays, onCut }: Cutting): Normalized {
  const { arrays = [], required = [], numbers = [], booleans = [], trim, validate } = options;
  const errors: BodyErrors = {};
  const absent: string[] = [];

  if (!hasFields(body)) {
    const hasRules =
      arrays.length + required.length + numbers.length + booleans.length > 0 || typeof validate === 'object';
    if (hasRules) throw Ex.BadRequest('The JSON body must be an object');
    return { body, errors, absent };
  }

  for (const name of Object.keys(body)) {
    const original = body[name];
    const sent = trim ? trimmed(original) : original;
    const isCut = Array.isArray(sent) && !keepsArrays && !arrays.includes(name);
    if (isCut) onCut?.(name);
    const kept = isCut ? sent[0] : arrays.includes(name) ? asArray(sent) : sent;
    if (kept === undefined) delete body[name];
    else if (kept !== original) body[name] = kept;
  }
  for (const name of arrays) {
    if (getField(body, name) !== undefined) continue;
    setField(body, name, []);
    absent.push(name);
  }

  for (const name of required) {
    const field = getField(body, name);
    const present = arrays.includes(name) ? (field as unknown[]).some((item) => item != null) : field != null;
    if (!present) setField(errors, name, 'is required');
  }
  for (const name of numbers) {
    const field = getField(body, name);
    if (field == null || Object.hasOwn(errors, name)) continue;
    const converted = arrays.includes(name) ? (field as unknown[]).map(toNumber) : toNumber(field);
    if (Array.isArray(converted) ? converted.every(Number.isFinite) : Number.isFinite(converted))
      setField(body, name, converted);
    else setField(errors, name, 'must be a number');
  }
  for (const name of booleans) {
    const field = getField(body, name);
    if (field !== undefined)
      setField(body, name, arrays.includes(name) ? (field as unknown[]).map(toBoolean) : toBoolean(field));
  }
  return { body, errors, absent };
}

function trimmed(value: unknown): unknown {
  const one = (item: unknown): unknown => (typeof item === 'string' ? item.trim() || undefined : item);
  return Array.isArray(value) ? value.map(one).filter((item) => item !== undefined) : one(value);
}

function asArray(value: unknown): unknown[] | undefined {
  if (value == null) return undefined;
  return Array.isArray(value) ? [...value] : [value];
}

function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && NUMERAL.test(value.trim()) ? Number(value) : NaN;
}

function toBoolean(value: unknown): boolean {
  return typeof value === 'string' ? !/^(?:0|false|)$/i.test(value) : Boolean(value);
}
