import { AsyncResource } from 'node:async_hooks';
import type { Bundle, ServerEx } from '../../src/index';
import { withdrawAnyOrigin } from '../../src/pipeline/cors';
import { exchangeOf } from '../../src/pipeline/create-bundle';
import { isThenable } from '../../src/pipeline/exchange';
import { expressRoute } from '../../src/pipeline/express-route';
import { isLeaveSignal, type Next } from '../../src/pipeline/host-state';
import type { ErrorMiddleware, Middleware } from './middleware';

/**
 * Runs middleware as the stack of an Express route would, starting with `firstError` if there is one.
 * `atEnd` gets what the last `next` was called with, and may throw. The promise also resolves when the
 * response closes, so it is never left pending.
 */
export function runMiddleware(
  bundle: Bundle,
  stack: readonly (Middleware | ErrorMiddleware)[],
  atEnd: Next,
  firstError?: ServerEx,
): Promise<void> {
  const exchange = exchangeOf(bundle);
  const { req, res, watch, route } = exchange;

  return new Promise((resolve, reject) => {
    const stop = (): void => {
      exchange.stop();
      resolve();
    };
    if (res.destroyed) return stop();
    res.once('close', stop);
    req.originalUrl ??= req.url;
    req.params = bundle.params;
    if (route) req.route ??= expressRoute(route);

    function finish(signal: unknown): void {
      res.off('close', stop);
      watch.foreign = false;
      exchange.claimNext();
      // A promise alone would resume in the context where it was awaited, and lose an `als.run(id, next)`.
      exchange.scope = new AsyncResource('arbor.next');
      try {
        resolve(atEnd(signal));
      } catch (error) {
        reject(error);
      }
    }

    function advance(from: number, signal: unknown): void {
      if (watch.finished || res.destroyed || !watch.active) {
        if (signal && !isLeaveSignal(signal)) exchange.report(signal);
        return stop();
      }
      const index = isLeaveSignal(signal)
        ? -1
        : stack.findIndex((each, at) => at >= from && (each.length === 4) === Boolean(signal));
      if (index === -1) finish(signal);
      else call(index, signal);
    }

    function call(index: number, error: unknown): void {
      const middleware = stack[index];
      let called = false;
      const next: Next = (signal) => {
        if (called) {
          const message = `${exchange.label}: middleware ${middleware.name || '<anonymous>'} called next() again, which is ignored`;
          return exchange.plan.log.write('warn', signal ? [message, signal] : [message]);
        }
        called = true;
        advance(index + 1, signal);
      };
      const onThrow = (thrown: unknown): void => {
        if (called) return exchange.report(thrown);
        // A throw in an error handler is fatal, where its next(err) only declines.
        if (firstError) reject(thrown);
        else next(thrown || new Error('Middleware failed without an error'));
      };

      // The cors package refuses an origin by setting no header, which would leave Arbor's "*" in place.
      if (exchange.defaultOrigin && middleware.name === 'corsMiddleware') withdrawAnyOrigin(res);
      req.next = next;
      watch.foreign = true;
      watch.refresh();
      try {
        const result = error
          ? (middleware as ErrorMiddleware)(error as ServerEx, req, res, next)
          : (middleware as Middleware)(req, res, next);
        if (isThenable(result)) result.then(undefined, onThrow);
      } catch (thrown) {
        onThrow(thrown);
      }
    }

    advance(0, firstError);
  });
}
