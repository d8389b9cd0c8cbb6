import { define } from './define';
import { isError, isMadeByEx, statusText, type ServerEx } from './ex';
import { isStatus } from './statuses';

type Fields = Record<string, unknown>;

/**
 * Turns any thrown value into a `ServerEx`. An error keeps its identity where it can be
 * written to, so `instanceof` and `code` checks in older error middleware still hold.
 * @example
 * unknownToEx({ status: 409, message: 'Sold out' }).statusCode; // 409
 */
export function unknownToEx(thrown: unknown): ServerEx {
  return toEx(thrown, { mayChange: true });
}

/** `unknownToEx` for an error that must stay as it was thrown, because the host may get it next. */
export function viewAsEx(thrown: unknown): ServerEx {
  const ex = toEx(thrown, { mayChange: false });
  if (ex === thrown || !isError(thrown)) return ex;
  // Error reporters mark what they have sent, and must find that mark on the original too.
  return new Proxy(ex, {
    defineProperty(copied, key, property) {
      if (!(key in copied)) Reflect.defineProperty(thrown, key, property);
      return Reflect.defineProperty(copied, key, property);
    },
  });
}

function toEx(thrown: unknown, { mayChange }: { mayChange: boolean }): ServerEx {
  try {
    const fields = (typeof thrown === 'object' && thrown !== null ? thrown : {}) as Fields;
    const isOwn = isMadeByEx(fields);
    const given = isOwn ? [fields.statusCode, fields.status] : [fields.status, fields.statusCode];
    const statusCode = given.find((each) => isStatus(each, isOwn ? 200 : 400));
    const added: Fields = { statusCode: statusCode ?? 500 };
    // Apps often keep a word such as 'fail' in `status`, and send it to clients.
    if (typeof fields.status !== 'string') added.status = added.statusCode;
    const infoFits = typeof fields.info === 'object' && fields.info !== null;
    if (!infoFits) added.info = {};
    // Headers without a status aren't meant for our client: they may be an upstream server's.
    const strayHeaders = statusCode === undefined && fields.headers !== undefined;
    if (strayHeaders) added.headers = undefined;

    if (!isError(thrown)) return withFields(fromValue(thrown, fields, statusCode ?? 500), added);
    const losesNothing = (mayChange || isOwn) && !strayHeaders && (infoFits || fields.info == null);
    return withFields(losesNothing && isWritable(thrown, added) ? thrown : copy(thrown), added);
  } catch {
    // A getter or proxy trap threw.
    return withFields(new Error(statusText(500)), { statusCode: 500, status: 500, info: { thrown } });
  }
}

function fromValue(thrown: unknown, fields: Fields, statusCode: number): Error {
  const message = [thrown, fields.message].find((text): text is string => typeof text === 'string' && text !== '');
  const error = new Error(message ?? statusText(statusCode));
  // A thrown object's own fields are what a host's error middleware reads and sends.
  for (const [key, value] of Object.entries(fields)) {
    const isText = key === 'message' || key === 'name' || key === 'stack';
    if (!isText || typeof value === 'string') define(error, key, value);
  }
  return error;
}

function isWritable(error: Error, added: Fields): boolean {
  const isFixed = (key: string): boolean => Object.getOwnPropertyDescriptor(error, key)?.configurable === false;
  return Object.isExtensible(error) && !Object.keys(added).some(isFixed);
}

const isEnumerable = (error: Error, key: PropertyKey): boolean =>
  Object.prototype.propertyIsEnumerable.call(error, key);

function copy(error: Error): Error {
  const copied: Error = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error));
  for (const key of new Set([...Reflect.ownKeys(error), 'name', 'message', 'stack']))
    define(copied, key, Reflect.get(error, key), isEnumerable(error, key));
  return copied;
}

// New properties aren't enumerable, so `res.json(err)` in a host sends what it always sent.
function withFields(error: Error, fields: Fields): ServerEx {
  for (const [key, value] of Object.entries(fields)) define(error, key, value, isEnumerable(error, key));
  return error as ServerEx;
}
