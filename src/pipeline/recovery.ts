import type { Failure } from '../hosts/host';
import { isWithin, ownerOfAction, ownerOfHandler } from '../model/lineage';
import type { ErrorHandlerData } from '../model/tree';
import { builtInErrorHandler, prepareForError, sendEmpty500 } from './error-response';
import type { Exchange } from './exchange';
import { responseType } from './render';
import { logError } from './report';
import { wrappedOf } from './wrapped';

/** The way of a failed request: through the error handlers that fit, then to the host or the built-in handler. */
export class Recovery {
  /** The handler that has the error now. */
  handler: ErrorHandlerData | undefined;
  private readonly untried: ErrorHandlerData[];
  private isNew = true;

  /** `failedAt` is the index of the action that failed. */
  constructor(
    private readonly exchange: Exchange,
    public failure: Failure,
    private readonly failedAt: number,
  ) {
    const { plan, host, path } = exchange;
    this.untried = plan.errorHandlers
      .matching(responseType(host.res) ?? 'text/plain', path)
      .map(({ handler }) => handler);
  }

  /** Gives the error to whoever is next in line. */
  advance(): void {
    const { exchange, failure } = this;
    const { host, plan } = exchange;
    const { ex } = failure;
    const isLate = host.res.headersSent || exchange.ended;
    do this.handler = this.untried.shift();
    while (this.handler && !this.suits(this.handler, isLate));
    const { handler } = this;

    // A thrown redirect is an answer, which a host would turn into a 500.
    const forwards = !handler && ex.statusCode >= 400 && host.takesErrors();
    if (!handler && !forwards && isLate) return abandon(exchange, failure);
    if (this.isNew && ex.statusCode >= 500 && !(forwards && host.next)) logError(exchange, ex);
    this.isNew = false;
    if (forwards) return exchange.forward(failure);

    const wrapped = wrappedOf(handler?.action);
    if (!wrapped || !host.ways.keepsErrors) prepareForError(host.res, ex);
    if (wrapped) return wrapped.run(exchange, failure);
    exchange.runHandler((bundle) =>
      handler ? handler.action(ex, bundle) : builtInErrorHandler(ex, bundle, plan.errorType),
    );
  }

  private suits(handler: ErrorHandlerData, isLate: boolean): boolean {
    const { host, route } = this.exchange;
    const { ex, isMiss } = this.failure;
    if (!wrappedOf(handler.action)) return !isLate;
    if (ex.statusCode < 400) return false;
    if (!host.ways.keepsErrors) return true;
    // To middleware the end of the app is no error, and an error never enters a router that it wasn't thrown in.
    if (!route) return !isMiss || host.next !== undefined;
    return isWithin(ownerOfAction(this.failedAt, route.branch), ownerOfHandler(handler, route.branch));
  }
}

/** Logs an error that no handler can have, and ends the response as well as it still can be. */
export function abandon(exchange: Exchange, { ex }: Failure): void {
  const { res } = exchange.host;
  logError(exchange, ex);
  if (exchange.ended) return;
  if (res.headersSent) res.destroy();
  else sendEmpty500(res);
}
