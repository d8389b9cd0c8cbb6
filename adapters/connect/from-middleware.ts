// Turns `(req, res, next)` middleware into actions and error handlers.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createErrorHandler, type Action, type ErrorHandlerData, type ServerEx } from '../../src/index';
import { badArgument, listedMiddlewareAction, middlewareAction, shown, type Next } from '../../src/internal';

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

/**
 * An action that runs Connect-style middleware. `next('route')` and `next('router')` leave as if the route had not matched.
 * @example
 * createBranch({ actions: [fromMiddleware((req, res, next) => next())] });
 */
export function fromMiddleware(...middleware: MiddlewareList[]): Action {
  return listedMiddlewareAction(flattenMiddleware('fromMiddleware', middleware));
}

/**
 * An error handler that runs four-argument middleware. Its `next(err)` goes to the next error handler in line.
 * @example
 * createBranch({ errorHandlers: [fromErrorMiddleware((error, req, res, next) => res.end(error.message))] });
 */
export function fromErrorMiddleware(middleware: ErrorMiddleware, contentType = '*'): ErrorHandlerData {
  if (typeof middleware !== 'function' || middleware.length !== 4) {
    const problem = `expected a function of (err, req, res, next), not ${shown(middleware)}.`;
    throw badArgument('fromErrorMiddleware', problem);
  }
  return createErrorHandler({ contentType, action: middlewareAction([middleware], {}, 'error handler') });
}

/**
 * Keeps a parser's bytes in `req.rawBody`, for `getBody({ raw: true })`: `express.json({ verify: keepRawBody })`.
 * @example
 * express().use(express.json({ verify: keepRawBody }));
 */
export function keepRawBody(req: IncomingMessage, _res: ServerResponse, bytes: Buffer): void {
  (req as IncomingMessage & { rawBody?: Buffer }).rawBody = bytes;
}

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
