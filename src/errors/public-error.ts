import { isError, isMadeByEx, statusText, type ServerEx } from './ex';

const STACK_FRAMES = /\n[ \t]+at .*/g;
const MAX_DEPTH = 16;

/** The part of an error that a client may see. */
export function publicError(ex: ServerEx): { statusCode: number; message: string; cause?: unknown } {
  const { statusCode } = ex;
  if (statusCode >= 500 && !isMadeByEx(ex) && process.env.NODE_ENV === 'production') {
    return { statusCode, message: statusText(statusCode) };
  }
  return { statusCode, message: String(ex.message).replace(STACK_FRAMES, ''), cause: publicValue(ex.cause, [ex]) };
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
    // Before toJSON: HTTP clients' errors put their stack and credentials there.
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
