// The types of Connect-style middleware, and the check of a list that a user gives.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../../src/index';
import { badArgument, shown, type Next } from '../../src/internal';

// Declared as methods, so that functions typed for Express's narrower req and res fit without a cast.
interface Signatures<Req, Res> {
  middleware(req: Req, res: Res, next: Next): unknown;
  errorMiddleware(error: ServerEx, req: Req, res: Res, next: Next): unknown;
}

/** Connect-style middleware. */
export type Middleware<Req = IncomingMessage, Res = ServerResponse> = Signatures<Req, Res>['middleware'];

/** Connect-style middleware with four arguments. */
export type ErrorMiddleware<Req = IncomingMessage, Res = ServerResponse> = Signatures<Req, Res>['errorMiddleware'];

/** Middleware, or nested arrays of it. */
export type MiddlewareList<Req = IncomingMessage, Res = ServerResponse> =
  Middleware<Req, Res> | readonly MiddlewareList<Req, Res>[];

/** Flattens and checks the arguments of `caller`. `isOther` says what it takes besides functions. A list of guards may be empty. */
export function flattenMiddleware<Other = never>(
  caller: string,
  lists: readonly unknown[],
  isOther?: (value: unknown) => value is Other,
): (Middleware | Other)[] {
  const all = lists.flat(Infinity);
  for (const each of all) {
    if (typeof each !== 'function' && !isOther?.(each))
      throw badArgument(caller, `middleware must be a function, not ${shown(each)}.`);
  }
  if (typeof all[0] === 'function' && all[0].length === 4) {
    throw badArgument(caller, 'this is error middleware. Put fromErrorMiddleware(fn) in "errorHandlers".');
  }
  return all as (Middleware | Other)[];
}
