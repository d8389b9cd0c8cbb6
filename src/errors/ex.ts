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
  return MADE_BY_EX in error;
}

/** Recognizes errors of another realm too, which `instanceof` misses. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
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

/** Errors to throw: `Ex.NotFound('No such order', { cause, ...info })`. Clients see the message and `cause`. */
export const Ex: ExHelpers<[info?: Record<string, unknown>]> = createExHelpers((given?: Record<string, unknown>) => {
  if (isError(given)) return { cause: given, info: {} };
  const { cause, ...info } = given ?? {};
  return { cause, info };
});
