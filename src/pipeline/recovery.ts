// Chooses who gets an error: the error handlers that fit, and then the host or the built-in handler.
import type { ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import { isThenable } from '../errors/promises';
import { isWithin, ownerOfAction, ownerOfHandler } from '../express/nested-routers';
import { isSkipSignal, sendFinalHandlerPage } from '../express/router';
import { matchingType } from '../model/by-type';
import { wrappedOf } from '../model/traits';
import type { Action, ErrorHandlerData } from '../model/tree';
import { builtInErrorHandler, prepareForError, sendEmpty500 } from '../response/error-response';
import { responseType } from '../response/send-value';
import type { Exchange } from './exchange';
import { trace } from './trace';

/** Where an error comes from. */
export interface ErrorOrigin {
  /** Whether the error is Arbor's own 404 for a request that no route took. */
  isNotFound?: boolean;
  /** Whether the error came out of a wrapped router or app, where a tracer may have seen it. */
  viaRouter?: boolean;
}

/** An error as it was thrown, and as Arbor's error handlers see it. */
export interface Failure extends ErrorOrigin {
  thrown: unknown;
  ex: ServerEx;
  /** What error middleware gets. */
  forNext: unknown;
  /** Whether what was thrown is a response such as a redirect. Only `Ex` can give an error a status below 400. */
  isResponse: boolean;
}

/** Offers an error to each error handler in turn. */
export class Recovery {
  /** The handler that has the error now. */
  handler: ErrorHandlerData | undefined;
  private readonly untried: ErrorHandlerData[];
  private unlogged: Failure | undefined;

  constructor(
    private readonly exchange: Exchange,
    public failure: Failure,
  ) {
    const { scope, host, path } = exchange;
    this.unlogged = failure;
    const fitting = matchingType(scope.errorHandlers, responseType(host.res) ?? 'text/plain', path);
    this.untried = fitting.map(({ handler }) => handler);
  }

  /** Prepares the response for the next error handler, and returns its step. With none left, forwards or logs the error. */
  nextHandler(): Action | void {
    const { exchange, failure } = this;
    const { host, mount, scope, response, rules } = exchange;
    do this.handler = this.untried.shift();
    while (this.handler && !this.accepts(this.handler));
    const { handler } = this;

    // A thrown redirect is a response, which a host would turn into a 500. With no host, `Reply.next` has nowhere to
    // forward an error to, so the mount's own rules decide who sends the response.
    const forwards =
      !handler &&
      !failure.isResponse &&
      (host.next ? rules : mount.rules).forwardsErrors(host, mount.options.forwardErrors);
    if (!handler && !forwards && response.hasStarted) {
      if (this.unlogged === failure) this.unlogged = undefined;
      return endWithoutHandler(exchange, failure);
    }
    const isWrapped = handler && wrappedOf(handler.action);
    if (isWrapped) this.logIfAnsweredAs5xx();
    else if (!(forwards && host.next)) this.log();
    if (forwards) return forwardError(exchange, failure);

    const { ex } = failure;
    if (!isWrapped || rules.treatsErrorMiddlewareAsHandler) prepareForError(host.res, ex);
    if (isWrapped) return handler.action as unknown as Action;
    return (bundle) => (handler ? handler.action(ex, bundle) : builtInErrorHandler(ex, bundle, scope.errorType));
  }

  /** Logs a 5xx, once. */
  private log(): void {
    const { exchange, unlogged } = this;
    this.unlogged = undefined;
    if (unlogged && unlogged.ex.statusCode >= 500) exchange.scope.log.error(unlogged.ex, exchange.label);
  }

  // An error with no status is a 500 to Arbor, but error middleware often answers it with a 400, which needs no log.
  private logIfAnsweredAs5xx(): void {
    const { res } = this.exchange.host;
    const judge = (): void => (res.statusCode >= 500 || !res.writableEnded ? this.log() : undefined);
    res.once('prefinish', judge).once('close', judge);
  }

  private accepts(handler: ErrorHandlerData): boolean {
    const { response, rules, route, host, queue } = this.exchange;
    if (!wrappedOf(handler.action)) return !response.hasStarted;
    if (this.failure.isResponse) return false;
    if (rules.treatsErrorMiddlewareAsHandler) return true;
    // On Express, reaching the end of the app is no error, and an error never enters a router that it wasn't thrown in.
    if (!route) return !this.failure.isNotFound || host.next !== undefined;
    return isWithin(ownerOfAction(queue.started - 1, route.branch), ownerOfHandler(handler, route.branch));
  }
}

/** Reports a new error to `onError` and to any tracer, and returns it as a `Failure`. */
export function notifyOfError(exchange: Exchange, thrown: unknown, origin?: ErrorOrigin): Failure {
  const known = exchange.innerFailure;
  if (known && (thrown === known.thrown || thrown === known.ex)) return known;
  const ex = exchange.rules.toEx(thrown);
  // Error middleware gets `ex` for a falsy value or 'route', which `next` would not treat as an error.
  const keepsThrown = !exchange.rules.treatsErrorMiddlewareAsHandler && thrown && !isSkipSignal(thrown);
  const failure = { ...origin, thrown, ex, forNext: keepsThrown ? thrown : ex, isResponse: ex.statusCode < 400 };
  const log = (error: unknown): void => exchange.scope.log.error(error, exchange.label);
  try {
    const result: unknown = exchange.mount.options.onError?.(failure.ex, exchange.bundle);
    if (isThenable(result)) result.then(undefined, log);
  } catch (error) {
    log(error);
  }
  trace(exchange, 'arbor', { failure });
  return failure;
}

/** Whether an error only says that work was aborted because the client disconnected. */
export function isDisconnectError(thrown: unknown, res: ServerResponse): boolean {
  try {
    return res.destroyed && !res.writableEnded && (thrown as Error | undefined)?.name === 'AbortError';
  } catch {
    return false;
  }
}

/** Forwards an error to the host, or if there is no host, to the final handler of the wrapped Express app. */
export function forwardError(exchange: Exchange, failure: Failure): void {
  const { host, mount, caller } = exchange;
  const error = failure.forNext;
  if (mount.outer) caller!.innerFailure = failure;
  else if (host.next) trace(exchange, 'arbor', { failure, isForwarded: true });
  // The host's error middleware chooses its own status and type. Other headers stay, as on Express.
  exchange.returnToHost(error, ['content-type', 'content-length']);
  if (!host.next) sendFinalHandlerPage(host.req, host.res, failure.isNotFound ? undefined : error);
}

/** Logs an error that no handler can take. An unfinished response becomes an empty 500, or is cut off if it has begun. */
export function endWithoutHandler({ scope, label, response }: Exchange, { ex }: Failure): void {
  scope.log.error(ex, label);
  if (response.isEnded) return;
  if (response.res.headersSent) response.res.destroy();
  else sendEmpty500(response.res);
}
