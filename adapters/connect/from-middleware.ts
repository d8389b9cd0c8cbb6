import { setupError, shown } from '../../src/errors/setup-error';
import { createErrorHandler, type Action, type ErrorHandlerData } from '../../src/index';
import { exchangeOf } from '../../src/pipeline/create-bundle';
import { isLeaveSignal } from '../../src/pipeline/host-state';
import { flattenMiddleware, type ErrorMiddleware, type MiddlewareList } from './middleware';
import { runMiddleware } from './run-middleware';

/** An action that runs Connect-style middleware. `next('route')` and `next('router')` leave Arbor as if nothing had matched. */
export function fromMiddleware(...middleware: MiddlewareList[]): Action {
  const stack = flattenMiddleware('fromMiddleware', middleware);
  return (bundle) =>
    runMiddleware(bundle, stack, (signal) => {
      if (isLeaveSignal(signal)) exchangeOf(bundle).leave();
      else if (signal) throw signal;
    });
}

/** An error handler that runs four-argument middleware. Its `next(err)` goes to the next error handler in line. */
export function fromErrorMiddleware(middleware: ErrorMiddleware, contentType = '*'): ErrorHandlerData {
  if (typeof middleware !== 'function' || middleware.length !== 4) {
    throw setupError(
      'ARBOR_BAD_ARGUMENT',
      'fromErrorMiddleware',
      `expected a function of (err, req, res, next), not ${shown(middleware)}.`,
    );
  }
  return createErrorHandler({
    contentType,
    action: (ex, bundle) =>
      runMiddleware(
        bundle,
        [middleware],
        (signal) => {
          if (!signal || isLeaveSignal(signal)) exchangeOf(bundle).leave();
          else exchangeOf(bundle).passOn(signal);
        },
        ex,
      ),
  });
}
