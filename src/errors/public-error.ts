// Decides what a client may see of an error, so that stack traces and credentials don't leak into a response.
import { isError, isMadeByEx, statusText, type ServerEx } from './ex';

const STACK_FRAMES = /\n[ \t]+at .*/g;
const MAX_DEPTH = 16;

/** The part of an error that a client may see. */
export function publicError(ex: ServerEx): { statusCode: number; message: string; cause?: unknown } {
  const { statusCode } = ex;
  if (isPrivate(ex)) return { statusCode, message: statusText(statusCode) };
  return { statusCode, message: String(ex.message).replace(STACK_FRAMES, ''), cause: publicValue(ex.cause, [ex]) };
}

/** Sanitizes each error and BigInt that a handler's result took from `ex.cause` or `ex.info`, as `publicError` does. */
export function withoutPrivateCauses(result: unknown, ex: ServerEx): unknown {
  const causes = errorsAndBigIntsIn([ex.cause, ex.info], new Set([ex]));
  if (causes.length === 0) return result;

  function clean(value: unknown, ancestors: unknown[]): unknown {
    if (causes.includes(value)) return isError(value) && isPrivate(ex) ? undefined : publicValue(value, [ex]);
    // An `Ex` error that the handler returns unchanged is sanitized later, when it is sent.
    const shouldDescend = isContainer(value) || (value === ex && (value !== result || !isMadeByEx(ex)));
    if (ancestors.includes(value) || !shouldDescend) return value;
    const sent = Object.entries(value as object);
    const cleaned = sent.map(([key, child]) => [key, clean(child, [...ancestors, value])]);
    if (sent.every(([, child], at) => child === cleaned[at][1])) return value;
    // The spread keeps the symbol that marks a reply.
    return Array.isArray(value) ? cleaned.map(([, child]) => child) : { ...value!, ...Object.fromEntries(cleaned) };
  }
  return clean(result, []);
}

// http-errors sets `expose: false` on every 5xx, so that flag alone doesn't hide a 5xx outside production.
function isPrivate(ex: ServerEx & { expose?: unknown }): boolean {
  const isUnexpected = ex.statusCode >= 500 && !isMadeByEx(ex);
  return isUnexpected ? process.env.NODE_ENV === 'production' : ex.expose === false;
}

function isContainer(value: unknown): value is object {
  return Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]';
}

function errorsAndBigIntsIn(value: unknown, seen: Set<unknown>): unknown[] {
  if (typeof value === 'bigint') return [value];
  if (seen.has(value)) return [];
  seen.add(value);
  if (isError(value)) return [value, ...errorsAndBigIntsIn([value.cause, (value as AggregateError).errors], seen)];
  return isContainer(value) ? Object.values(value).flatMap((child) => errorsAndBigIntsIn(child, seen)) : [];
}

function publicValue(value: unknown, ancestors: object[]): unknown {
  if (typeof value === 'string') return value.replace(STACK_FRAMES, '');
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (ancestors.includes(value)) return '[Circular]';
  if (ancestors.length > MAX_DEPTH) return '[Too deep]';

  const inner = (child: unknown): unknown => publicValue(child, [...ancestors, value]);
  try {
    // Errors are tested before `toJSON`, through which an HTTP client's error reveals its stack and credentials.
    if (isError(value)) return { name: inner(value.name), message: inner(value.message), cause: inner(value.cause) };
    if (Array.isArray(value)) return value.map(inner);
    if ('toJSON' in value && typeof value.toJSON === 'function') return inner(value.toJSON());
    const entries = Object.entries(value).filter(([key, child]) => !isStack(key, child));
    return Object.fromEntries(entries.map(([key, child]) => [key, inner(child)]));
  } catch {
    return undefined;
  }
}

// A form may have a field named "stack", and its problem must reach the client.
function isStack(key: string, value: unknown): boolean {
  return key === 'stack' && /(?:^|[\n,])[ \t]+at /.test(String(value));
}
