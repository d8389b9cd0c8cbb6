import { STATUS_CODES } from 'node:http';
import { types } from 'node:util';
import { define } from './define';
import { isStatus, STATUSES } from './statuses';

/** What an error handler receives, whatever was thrown. */
export interface ServerEx extends Error {
  statusCode: number;
  /** Details for the server. The built-in error handler never sends them. */
  info: Record<string, unknown>;
  /** Details for the client. The built-in error handler sends them. */
  cause?: unknown;
  /** Response headers that came with an http-errors object. */
  headers?: Record<string, string | number | string[]>;
}

/** One helper per status, each taking a message and then `Rest`. */
export type ExHelpers<Rest extends unknown[]> = {
  readonly [Name in keyof typeof STATUSES]: (message?: string, ...rest: Rest) => ServerEx;
} & {
  /** An error with any status from 200 to 599. A 3xx, thrown after setting Location, is a redirect. */
  readonly StatusCode: (statusCode: number, message?: string, ...rest: Rest) => ServerEx;
};

const NAMES = new Map<number, string>(Object.entries(STATUSES).map(([name, status]) => [status, name]));
const MADE_BY_EX = Symbol.for('arbor-express.ex');

/** The standard text of a status. */
export function statusText(statusCode: number): string {
  return STATUS_CODES[statusCode] ?? `Error ${statusCode}`;
}

/** Whether the message was written for clients, by a call to `Ex`. */
export function isMadeByEx(error: object): boolean {
  return MADE_BY_EX in error || isKequappEx(error as ServerEx);
}

/**
 * Recognizes an error of the published Arbor package, kequapp, which has no brand. Such an error is a plain `Error`, is
 * named for its status, and lists these four fields first. Fields added by `unknownToEx` aren't enumerable.
 */
function isKequappEx(error: ServerEx): boolean {
  if (!isError(error) || !Object.keys(error).join().startsWith('name,statusCode,cause,info')) return false;
  const letters = (text: string): string => text.replace(/[^a-z]/gi, '').toLowerCase();
  const isNamedForStatus = letters(String(error.name)) === letters(STATUS_CODES[error.statusCode] ?? 'Error');
  // kequapp wraps a thrown non-error in an error with no stack, whose message is not meant for clients.
  return isNamedForStatus && Object.getPrototypeOf(error).name === 'Error' && error.stack !== undefined;
}

/** Whether a value is an error, even one from another realm, which `instanceof` misses. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  // On Node 20, the error of an aborted signal is not a native one.
  return (
    value instanceof Error || types.isNativeError(value) || Reflect.get(value, Symbol.toStringTag) === 'DOMException'
  );
}

/** Builds the helpers; `details` turns the arguments after the message into `info` and `cause`. */
export function createExHelpers<Rest extends unknown[]>(
  details: (...rest: Rest) => Pick<ServerEx, 'info' | 'cause'>,
): ExHelpers<Rest> {
  function create(caller: CallableFunction, statusCode: number, message: string | undefined, rest: Rest): ServerEx {
    const { info, cause } = details(...rest);
    const error = new Error(message ?? statusText(statusCode), cause === undefined ? undefined : { cause });
    define(error, 'name', NAMES.get(statusCode) ?? 'Error', false);
    Object.defineProperty(error, MADE_BY_EX, { value: true });
    Error.captureStackTrace(error, caller);
    // Express's error middleware reads `status`.
    return Object.assign(error, { statusCode, status: statusCode, info });
  }

  function StatusCode(statusCode: number, message?: string, ...rest: Rest): ServerEx {
    if (!isStatus(statusCode, 200)) {
      throw new RangeError(`Ex.StatusCode takes a status from 200 to 599, not ${String(statusCode)}`);
    }
    return create(StatusCode, statusCode, message, rest);
  }

  const helpers = Object.entries(STATUSES).map(([name, statusCode]) => {
    const helper = (message?: string, ...rest: Rest): ServerEx => create(helper, statusCode, message, rest);
    return [name, helper];
  });
  return { ...Object.fromEntries(helpers), StatusCode };
}

/** Distinguishes a deliberate HTTP error from a bug. */
interface ExTest {
  /** Whether `Ex` or `getBody` made an error, here or in the published Arbor package. */
  is(error: ServerEx): boolean;
  is(error: unknown): error is ServerEx;
}

/**
 * Creates HTTP errors: `Ex.NotFound('No such order', { cause, ...info })`. Clients see the message and `cause`.
 * @example
 * throw Ex.Conflict('Sold out', { cause: { item: 'assam' } });
 */
export const Ex: ExHelpers<[info?: Record<string, unknown>]> & ExTest = {
  ...createExHelpers((given?: Record<string, unknown>) => {
    if (isError(given)) return { cause: given, info: {} };
    const { cause, ...info } = given ?? {};
    return { cause, info };
  }),
  is: (error: unknown): error is ServerEx => isError(error) && isMadeByEx(error),
};
