import type { ServerResponse } from 'node:http';
import { stripMountPath, type HostRequest, type Next } from '../express/router';
import type { Wrapped } from '../model/traits';
import { prefixLength } from '../routing/path';
import { hideReqBodyFromHost } from './bundle';
import type { Exchange } from './exchange';
import { outcomeOfNextCall, type Outcome, type StepHandle } from './outcome';
import { pullSharedContext } from './request-state';
import { trace } from './trace';

/** A list of middleware, as an adapter gives it. */
export interface MiddlewareRunner extends Wrapped {
  /** Runs before the middleware gets the request. It may throw. */
  prepare?(req: HostRequest, res: ServerResponse): void;
  /** Calls the middleware. Error middleware is given the error. */
  run(step: MiddlewareStep, error: unknown): void;
}

/** The request while middleware has it. It turns the last call of `next` into an outcome. */
export class MiddlewareStep {
  readonly req: HostRequest;
  readonly res: ServerResponse;
  private readonly restoreUrl: (() => void) | undefined;

  constructor(
    readonly exchange: Exchange,
    private readonly handle: StepHandle,
    { prepare, stripsUrl }: MiddlewareRunner,
  ) {
    const { host, mount, route, path, rules } = exchange;
    this.req = host.req;
    this.res = host.res;
    prepare?.(host.req, host.res);
    host.req.originalUrl ??= host.target;
    // A router's error middleware has no params. In `toHandler` it stands for the route's own, which has.
    const hidesParams =
      handle.role === 'error handler' && !rules.treatsErrorMiddlewareAsHandler && mount.kind === 'branch';
    // An `expressBranch` is no route to Express, so error middleware sees the one inside it that failed.
    const showsInner = handle.role === 'error handler' && route?.expressBranch;
    host.exposeRoute(showsInner ? undefined : route, hidesParams ? {} : exchange.rawBundle.params);
    exchange.middleware = this;
    if (!stripsUrl) return;
    hideReqBodyFromHost(exchange);
    // The branch may be nested, so the whole pattern says how much to strip.
    this.restoreUrl = stripMountPath(
      host.req,
      path,
      route ? prefixLength(route.pattern, path) : 0,
      rules.keepsUrlOrigin,
    );
    trace(exchange, 'host', { isInside: true });
  }

  /** What a call of `next` means. Mounted middleware has no route to skip. */
  readSignal(signal: unknown): unknown {
    return this.exchange.readSignal(signal, this.restoreUrl ? false : undefined);
  }

  /** Whether more middleware may run after a `next` with this error, or with none. */
  mayContinue(error: unknown): boolean {
    const { response, rules } = this.exchange;
    if (this.handle.isOver) return false;
    if (error) return true;
    return response.isAnswered ? rules.continuesAfterResponse : rules.continuesAfterDisconnect || !this.res.destroyed;
  }

  /** Call this before each function of the list. */
  beforeEachMiddleware(next: Next): void {
    const { host, response, rules } = this.exchange;
    host.setReqNext(next);
    this.exchange.setWriter('middleware');
    response.onMiddleware({ mustWatch: !rules.continuesAfterResponse });
  }

  /** Reports what `next` was called with at the end of the list, or an error that came after that. */
  end(signal: unknown, { wasThrown, viaRouter }: { wasThrown: boolean; viaRouter: boolean }): void {
    const { exchange, handle } = this;
    const { lastNextFallsThrough: fallsThroughIfLast, throwGoesToNextErrorHandler } = exchange.rules;
    const outcome: Outcome =
      this.restoreUrl && !signal
        ? { kind: 'leaves' }
        : outcomeOfNextCall(signal, handle.role, {
            fallsThroughIfLast,
            declines: !wasThrown || throwGoesToNextErrorHandler,
            origin: { viaRouter },
          });
    if (this.restoreUrl && !handle.isOver && !exchange.innerFailure) trace(exchange, 'host', { isInside: true });
    this.regainRequest();
    handle.report(outcome);
  }

  /** Gives the request back to Arbor, with the params as middleware has left them. */
  regainRequest(): void {
    const { exchange } = this;
    if (exchange.middleware !== this) return;
    exchange.middleware = undefined;
    this.restoreUrl?.();
    if (this.handle.role === 'action') exchange.rawBundle.params = this.req.params ?? exchange.rawBundle.params;
    else this.req.params = exchange.rawBundle.params;
    exchange.setWriter('arbor');
    exchange.keepWatching();
    pullSharedContext(exchange);
  }

  warn(text: string): void {
    this.exchange.scope.log.write('warn', [`${this.exchange.label}: ${text}`]);
  }
}

/** Starts middleware as a step. It needs no promise, as `next` reports its outcome. */
export function startMiddleware(exchange: Exchange, handle: StepHandle, stack: MiddlewareRunner): void {
  const error = handle.role === 'action' ? undefined : exchange.recovery!.failure.forNext;
  stack.run(new MiddlewareStep(exchange, handle, stack), error);
}
