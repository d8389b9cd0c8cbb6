// Turns `(req, res, next)` middleware into actions and error handlers.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createErrorHandler, type Action, type ErrorHandlerData } from '../../src/index';
import { badArgument, listedMiddlewareAction, middlewareAction, shown } from '../../src/internal';
import { flattenMiddleware, type ErrorMiddleware, type MiddlewareList } from './middleware';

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
