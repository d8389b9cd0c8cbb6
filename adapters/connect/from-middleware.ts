import { createErrorHandler, type Action, type ErrorHandlerData } from '../../src/index';
import { badArgument, shown } from '../../src/internal';
import { flattenMiddleware, type ErrorMiddleware, type MiddlewareList } from './middleware';
import { toErrorAction, toListedAction } from './wrap';

/**
 * An action that runs Connect-style middleware. `next('route')` and `next('router')` leave as if the route had not matched.
 * @example
 * createBranch({ actions: [fromMiddleware((req, res, next) => next())] });
 */
export function fromMiddleware(...middleware: MiddlewareList[]): Action {
  return toListedAction(flattenMiddleware('fromMiddleware', middleware));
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
  return createErrorHandler({ contentType, action: toErrorAction([middleware]) });
}
