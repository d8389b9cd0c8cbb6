import { define } from './define';
import { isError, isMadeByEx, statusText, type ServerEx } from './ex';
import { isStatus } from './statuses';

type Fields = Record<string, unknown>;

/**
 * Converts any thrown value to a `ServerEx`. A writable error is extended and returned itself, so `instanceof` and
 * `code` checks in existing error middleware still work.
 * @example
 * unknownToEx({ status: 409, message: 'Sold out' }).statusCode; // 409
 */
export function unknownToEx(thrown: unknown): ServerEx {
  return toEx(thrown, { mayChange: true });
}

/** As `unknownToEx`. Without `mayChange` the error is left unchanged, because it may be forwarded to the host next. */
export function toEx(thrown: unknown, { mayChange }: { mayChange: boolean }): ServerEx {
  try {
    const fields = (typeof thrown === 'object' && thrown !== null ? thrown : {}) as Fields;
    const isEx = isMadeByEx(fields);
    const given = isEx ? [fields.statusCode, fields.status] : [fields.status, fields.statusCode];
    const statusCode = given.find((each) => isStatus(each, isEx ? 200 : 400));
    const added: Fields = { statusCode: statusCode ?? 500 };
    // Apps often keep a word such as 'fail' in `status`, and send it to clients.
    if (typeof fields.status !== 'string') added.status = added.statusCode;
    const hasInfoObject = typeof fields.info === 'object' && fields.info !== null;
    if (!hasInfoObject) added.info = {};
    // Headers without a status aren't meant for our client: they may be an upstream server's.
    const hasForeignHeaders = statusCode === undefined && fields.headers !== undefined;
    if (hasForeignHeaders) added.headers = undefined;

    if (!isError(thrown)) return withFields(fromValue(thrown, fields, statusCode ?? 500), added);
    const mayMutate = (mayChange || isEx) && !hasForeignHeaders && (hasInfoObject || fields.info == null);
    return mayMutate && isWritable(thrown, added) ? withFields(thrown, added) : viewOf(thrown, added);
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

/** A proxy of the error that overrides the `added` fields. Getters and methods still run on the error itself. */
function viewOf(error: Error, added: Fields): ServerEx {
  const holderOf = (key: PropertyKey): object => (Object.hasOwn(added, key) ? added : error);
  // A proxy can't override a frozen field of its target, so a frozen error needs a copy as the target.
  return new Proxy((isWritable(error, added) ? error : unfrozenCopy(error)) as ServerEx, {
    get(_target, key) {
      const value: unknown = Reflect.get(holderOf(key), key);
      const isMethod = typeof value === 'function' && key !== 'constructor' && !Object.hasOwn(error, key);
      return isMethod ? value.bind(error) : value;
    },
    set: (_target, key, value) => Reflect.set(holderOf(key), key, value),
    has: (_target, key) => key in holderOf(key),
    getOwnPropertyDescriptor: (target, key) =>
      holderOf(key) === added
        ? { ...Object.getOwnPropertyDescriptor(added, key), enumerable: isEnumerable(error, key) }
        : Object.getOwnPropertyDescriptor(target, key),
  });
}

function unfrozenCopy(error: Error): Error {
  const target: Error = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(error));
  for (const key of Reflect.ownKeys(error)) define(target, key, Reflect.get(error, key), isEnumerable(error, key));
  return target;
}

// New properties aren't enumerable, so `res.json(err)` in a host sends what it always sent.
function withFields(error: Error, fields: Fields): ServerEx {
  for (const [key, value] of Object.entries(fields)) define(error, key, value, isEnumerable(error, key));
  return error as ServerEx;
}
