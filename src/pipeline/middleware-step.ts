// Runs wrapped middleware as one step. Middleware reports by calling `next`, perhaps late or twice, and it expects the
// `req` that Express would give it. This file sets `req` up, runs the list, and turns the last `next` into an outcome.
import { isThenable } from '../errors/promises';
import { isRouter } from '../express/app';
import { isSkipSignal, stripMountPath, type Next } from '../express/router';
import { expressRules } from '../express/rules';
import type { MiddlewareStack, StackEntry } from '../model/traits';
import { prefixLength } from '../routing/path';
import { hideReqBodyFromHost } from './bundle';
import type { Exchange } from './exchange';
import { outcomeOfNextCall, type Outcome, type StepHandle } from './outcome';
import { pullSharedContext } from './request-state';
import { trace } from './trace';

/** Whether an entry is error middleware. */
export const takesErrors = (entry: StackEntry): boolean => typeof entry === 'function' && entry.length === 4;

const errorIn = (signal: unknown): unknown => (isSkipSignal(signal) ? undefined : signal);

/** Runs a list of middleware for one request, as an Express route runs its stack. */
export class MiddlewareStep {
  /** The index of the entry that has the request. */
  private index = -1;
  private wasThrown = false;
  /** Set only for middleware that is mounted at a path, as by `app.use`. */
  private readonly restoreUrl: (() => void) | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly handle: StepHandle,
    private readonly stack: MiddlewareStack,
  ) {
    const { host, mount, route, path, rules } = exchange;
    stack.prepare?.(host.req, host.res);
    host.req.originalUrl ??= host.target;
    // A router's error middleware has no params. In `toHandler` it stands for a route's error middleware, which has them.
    const hidesParams =
      handle.role === 'error handler' && !rules.treatsErrorMiddlewareAsHandler && mount.kind === 'branch';
    // An `expressBranch` is no route to Express, so error middleware sees the inner route that failed.
    const showsInner = handle.role === 'error handler' && route?.expressBranch;
    host.exposeRoute(showsInner ? undefined : route, hidesParams ? {} : exchange.rawBundle.params);
    exchange.middleware = this;
    if (!stack.stripsUrl) return;
    hideReqBodyFromHost(exchange);
    // The branch may be nested, so the whole pattern says how much to strip.
    const length = route ? prefixLength(route.pattern, path) : 0;
    this.restoreUrl = stripMountPath(host.req, path, length, rules.shapesReqAsExpress);
    trace(exchange, 'host', { isInside: true });
  }

  /** Does what `next(given)` asks: calls the next entry that takes an error, or that takes none, or ends the step. */
  advance(given: unknown): void {
    const { entries } = this.stack;
    // Mounted middleware has no route to skip.
    const signal = this.exchange.resolveSignal(given, this.restoreUrl ? false : undefined);
    const error = errorIn(signal);
    const mayContinue = this.mayContinue(error);
    if (!mayContinue && !error) return;

    let index = mayContinue && (error || !signal) ? this.index + 1 : entries.length;
    while (index < entries.length && takesErrors(entries[index]) !== Boolean(error)) index++;
    if (index < entries.length) this.call(index, error);
    else this.end(signal);
  }

  /** Whether more middleware may run after a `next` with this error, or with none. */
  private mayContinue(error: unknown): boolean {
    const { response, rules } = this.exchange;
    if (this.handle.isSettled) return false;
    return Boolean(error) || rules.honoursLateNext || !(response.isAnswered || response.res.destroyed);
  }

  private call(index: number, error: unknown): void {
    const { host, response, rules } = this.exchange;
    const entry = this.stack.entries[index];
    let calls = 0;
    const next: Next = (signal) => this.onNext(index, signal, ++calls);
    this.index = index;
    host.setReqNext(next);
    this.exchange.setWriter('middleware');
    response.onMiddleware({ mustWatch: !rules.honoursLateNext });
    try {
      if (typeof entry !== 'function') return this.exchange.serveInnerBranch(entry, next);
      const middleware = entry as (...args: unknown[]) => unknown;
      const result = error ? middleware(error, host.req, host.res, next) : middleware(host.req, host.res, next);
      if (isThenable(result)) result.then(undefined, (reason) => this.onThrow(expressRules.rejection(reason), next));
    } catch (thrown) {
      this.onThrow(thrown, next);
    }
  }

  private onThrow(thrown: unknown, next: Next): void {
    this.wasThrown = true;
    next(thrown || new Error('Middleware failed without an error'));
  }

  private onNext(index: number, signal: unknown, calls: number): void {
    // An error counts at any time: connect-timeout calls next(err) long after its next().
    if ((index === this.index && calls === 1) || errorIn(signal)) return this.advance(signal);
    // A first call comes from middleware that such an error has overtaken. That middleware is not at fault.
    if (calls === 1) return;
    const { scope, label } = this.exchange;
    const entry = this.stack.entries[index];
    const name = (typeof entry === 'function' && entry.name) || '<anonymous>';
    scope.log.write('warn', [`${label}: middleware ${name} called next() again, which is ignored`]);
  }

  /** Reports what `next` was called with at the end of the list, or an error that came later. */
  private end(signal: unknown): void {
    const { exchange, handle } = this;
    const { entries } = this.stack;
    const outcome: Outcome = this.restoreUrl && !signal ? { kind: 'leaves' } : outcomeOfNextCall(signal, handle.role);
    if (outcome.kind === 'goes on') outcome.fallsThroughIfLast = exchange.rules.lastNextFallsThrough;
    if (outcome.kind === 'fails') {
      outcome.origin = { viaRouter: isRouter(entries[this.index]) };
      if (this.wasThrown && !exchange.rules.throwGoesToNextErrorHandler) outcome.passesErrorOn = false;
    }
    this.index = entries.length;
    if (this.restoreUrl && !handle.isSettled && !exchange.innerFailure) trace(exchange, 'host', { isInside: true });
    this.regainRequest();
    handle.report(outcome);
  }

  /** Gives the request back to Arbor, with the params as middleware has left them. */
  regainRequest(): void {
    const { exchange } = this;
    if (exchange.middleware !== this) return;
    exchange.middleware = undefined;
    this.restoreUrl?.();
    const { host, rawBundle } = exchange;
    if (this.handle.role === 'action') rawBundle.params = host.req.params ?? rawBundle.params;
    else host.req.params = rawBundle.params;
    exchange.setWriter('arbor');
    exchange.keepWatching();
    pullSharedContext(exchange);
  }
}
