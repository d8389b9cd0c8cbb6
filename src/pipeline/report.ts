// What the logger and `onError` are told of a request.
import type { ServerResponse } from 'node:http';
import { isThenable } from '../errors/may-go-unawaited';
import type { Failure } from '../hosts/host';
import { printable } from '../model/logger';
import type { Exchange } from './exchange';
import { trace } from './trace';

/** The method and path, safe to log. The query is left out, as it may hold tokens. */
export function requestLabel({ host }: Exchange): string {
  return printable(`${host.req.method} ${host.target.split('?', 1)[0]}`);
}

/** Logs an error. */
export function logError(exchange: Exchange, error: unknown): void {
  exchange.plan.log.error(error, requestLabel(exchange));
}

/** Tells `onError`, and any tracer, of a new error. */
export function announce(exchange: Exchange, failure: Failure): void {
  const onFailure = (error: unknown): void => logError(exchange, error);
  try {
    const result: unknown = exchange.mount.options.onError?.(failure.ex, exchange.bundle);
    if (isThenable(result)) result.then(undefined, onFailure);
  } catch (error) {
    onFailure(error);
  }
  trace(exchange, 'arbor', { failure });
}

/** Tells of an error that can't be sent. */
export function report(exchange: Exchange, thrown: unknown): void {
  if (isHangUp(thrown, exchange.host.res)) return;
  const ex = exchange.host.toEx(thrown);
  announce(exchange, { thrown, ex });
  logError(exchange, ex);
}

/** Whether an error only says that work was aborted for a client that has gone. */
export function isHangUp(thrown: unknown, res: ServerResponse): boolean {
  if (!res.destroyed || res.writableEnded) return false;
  try {
    return (thrown as Error | undefined)?.name === 'AbortError';
  } catch {
    return false;
  }
}

/** Logs a line when the response closes, unless the request went back to a host. */
export function logWhenDone(exchange: Exchange): void {
  const { res, next } = exchange.host;
  const isMounted = next !== undefined;
  const start = performance.now();
  res.once('close', () => {
    const { log } = exchange.plan;
    if ((isMounted && !exchange.active) || !log.wantsRequests({ isMounted })) return;
    const outcome = res.writableEnded ? res.statusCode : 'aborted';
    log.write('info', [`${outcome} ${requestLabel(exchange)} ${Math.round(performance.now() - start)}ms`]);
  });
}
