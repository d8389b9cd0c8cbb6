import type { AsyncResource } from 'node:async_hooks';
import { isThenable } from '../errors/may-go-unawaited';
import { withoutPrivateCauses } from '../errors/public-error';
import { isLeaveSignal, type Failure, type Host, type LeaveSignal, type Next } from '../hosts/host';
import { withExpress } from '../hosts/recognise';
import type { Bundle } from '../model/bundle';
import type { Plan, Route } from '../model/compile';
import type { Action } from '../model/tree';
import { renderBuiltIn } from './built-in-renderers';
import { goOn } from './course';
import { endOfferedBody, RequestBundle, spreadable } from './create-bundle';
import type { Mount } from './mount';
import { abandon, Recovery } from './recovery';
import { chooseRenderer, responseType } from './render';
import { announce, isHangUp, logError, report } from './report';
import { ResponseWatch } from './response-watch';
import { freeWithResponse } from './send-stream';
import { trace } from './trace';
import { wrappedOf } from './wrapped';

const NO_ACTIONS: readonly Action[] = [];

type Origin = Pick<Failure, 'isMiss' | 'viaRouter'>;
type Then = (this: Exchange, value: unknown) => void;

/** The pipeline, for one request: actions, then a renderer or an error handler. Only a promise is waited for. */
export class Exchange {
  readonly bundle: Bundle;
  /** The same bundle, for the pipeline's own use. */
  readonly parts: RequestBundle;
  route: Route | undefined;
  plan: Plan;
  /** The path that was matched, below the mount. */
  path = '';
  /** Off once the request is back with the host. */
  active = true;
  /** There once anyone but the pipeline may have touched the response. */
  watch: ResponseWatch | undefined;
  private actions = NO_ACTIONS;
  private index = 0;
  private atEnd: ((exchange: Exchange) => void) | undefined;
  /** Counts changes of course, so that the late result of an overtaken step is dropped. */
  private turn = 0;
  private recovery: Recovery | undefined;
  /** Whether the answer is the pipeline's own, so that any other comes too late. */
  private isSealed = false;
  /** Made when an action first reaches for `req` or `res`. */
  private ownNext: Next | undefined;
  private lent: 'never' | 'now' | 'earlier' = 'never';
  private scope: AsyncResource | undefined;

  constructor(
    readonly mount: Mount,
    public host: Host,
  ) {
    this.plan = mount.table.root;
    this.parts = new RequestBundle(this);
    this.bundle = spreadable(this.parts);
  }

  // Actions, and the answer

  /** Says which route the request has now. */
  assign(route: Route | undefined, plan: Plan, path: string, host = this.host): void {
    this.route = route;
    this.plan = plan;
    this.path = path;
    this.host = host;
    this.active = true;
    if (this.watch) host.remember();
  }

  /** Runs actions in order until one returns a value or answers. If they run out, `atEnd` replaces the empty answer. */
  run(actions: readonly Action[], from = 0, atEnd?: (exchange: Exchange) => void): void {
    this.actions = actions;
    this.index = from;
    this.atEnd = atEnd;
    this.advance();
  }

  private advance(): void {
    try {
      if (this.index === this.actions.length) return this.atEnd ? this.atEnd(this) : this.respond(undefined);
      const action = this.actions[this.index++];
      const wrapped = wrappedOf(action);
      if (wrapped) wrapped.run(this);
      else if (!this.answered) this.step(action, this.afterAction);
    } catch (error) {
      this.fail(error);
    }
  }

  private afterAction(value: unknown): void {
    if (value === undefined) this.advance();
    else this.respond(value);
  }

  private respond(payload: unknown): void {
    const { res } = this.host;
    if (this.answered) return;
    this.isSealed = true;
    // Middleware that has let an action answer has no answer of its own to come.
    const mayBeAnsweredAgain =
      this.ownNext || this.watch?.isWrapped || (payload === undefined && this.lent !== 'never');
    if (mayBeAnsweredAgain || res.headersSent) this.startWatch().seal();
    if (payload === undefined) {
      if (this.route?.method === 'OPTIONS' && !res.headersSent) res.setHeader('Content-Length', 0);
      return this.end();
    }
    const type = responseType(res);
    const renderer = chooseRenderer(payload, type, this);
    if (renderer) this.step((bundle) => renderer.action(payload, bundle), this.end);
    else renderBuiltIn(payload, type, this);
  }

  private end(): void {
    this.host.res.end();
  }

  /** Does one piece of users' work, and calls `then` with its result unless the request is settled by then. */
  private step(work: Action, then: Then): void {
    const { turn } = this;
    let result: unknown;
    try {
      this.refreshWatch();
      result = work(this.bundle);
      if (isThenable(result)) return this.waitFor(result, turn, then);
    } catch (error) {
      return this.stumble(turn, error);
    }
    this.proceed(turn, result, then);
  }

  private waitFor(result: PromiseLike<unknown>, turn: number, then: Then): void {
    Promise.resolve(result).then(
      (value) => this.inScope(() => this.proceed(turn, value, then)),
      (error) => this.inScope(() => this.stumble(turn, error)),
    );
  }

  private proceed(turn: number, value: unknown, then: Then): void {
    try {
      const { res } = this.host;
      // `({ res }) => res.setHeader(...)` returns the response by accident.
      const result = value === res ? undefined : value;
      if (turn !== this.turn || this.answered) freeWithResponse(result, res);
      else if (this.watch?.busy) this.watch.whenIdle(() => this.proceed(turn, result, then));
      else then.call(this, result);
    } catch (error) {
      this.fail(error);
    }
  }

  private stumble(turn: number, error: unknown): void {
    if (turn === this.turn) this.fail(error);
    else report(this, error);
  }

  // Errors

  /** Sends a thrown value to the error handlers, if the response can still take one. */
  fail(thrown: unknown, origin?: Origin): void {
    const { host } = this;
    if (isHangUp(thrown, host.res)) return;
    const failure = { thrown, ex: host.toEx(thrown), ...origin };
    announce(this, failure);
    if (this.ended && !host.ways.keepsErrors) return logError(this, failure.ex);
    if (!this.active) return host.next && !this.recovery ? this.forward(failure) : logError(this, failure.ex);
    this.overtake();
    if (host.res.headersSent && host.ways.keepsErrors && !this.ended) this.watching().unseal();
    else this.watching().seal();
    if (this.recovery || (host.res.headersSent && !host.ways.keepsErrors)) return abandon(this, failure);
    this.recover((this.recovery = new Recovery(this, failure, this.index - 1)));
  }

  /** An error from a step that is over. It counts, unless the request has failed already. */
  interrupt(thrown: unknown): void {
    if (this.recovery) report(this, thrown);
    else this.fail(thrown);
  }

  /** Lets an error handler decline: the next one in line gets the error. */
  passOn(thrown: unknown, origin?: Origin): void {
    const { recovery, host } = this;
    if (!recovery || (!host.ways.keepsErrors && (host.res.headersSent || this.ended))) return this.fail(thrown, origin);
    if (thrown !== recovery.failure.thrown && thrown !== recovery.failure.ex) {
      recovery.failure = { thrown, ex: host.toEx(thrown), ...origin };
      announce(this, recovery.failure);
    }
    this.overtake();
    this.recover(recovery);
  }

  /** Runs an error handler, and renders what it returns. */
  runHandler(handler: Action): void {
    const { ex } = this.recovery!.failure;
    this.step(handler, (value) => this.respond(withoutPrivateCauses(value, ex)));
  }

  /** Forgets an error that middleware has dealt with, so that the next one gets every handler. */
  forgetFailure(): void {
    this.recovery = undefined;
  }

  private recover(recovery: Recovery): void {
    try {
      recovery.advance();
    } catch (error) {
      this.active = true;
      this.fail(error);
    }
  }

  // Leaving

  /** Goes on as if this route had not matched. */
  leave(signal?: LeaveSignal): void {
    if (!this.active || (this.answered && !this.host.ways.nextGoesOn)) return;
    this.overtake();
    goOn(this, { signal, done: this.index - 1, handler: this.recovery?.handler });
  }

  /** Hands the request back to the host. */
  release(signal?: LeaveSignal): void {
    this.active = false;
    endOfferedBody(this);
    trace(this, 'host');
    this.host.fallThrough(signal);
  }

  /** Hands an error to the host. */
  forward(failure: Failure): void {
    this.active = false;
    endOfferedBody(this);
    if (this.host.next) trace(this, 'arbor', { failure, isForwarded: true });
    this.host.forward(failure);
  }

  private overtake(): void {
    this.turn++;
    this.takeBack();
    this.watch?.abandon();
  }

  // Wrapped middleware

  /** Gives the request to wrapped middleware, and returns the turn that it may go on in. */
  delegate(): number {
    this.host.lend(this.route, this.parts.params);
    this.lent = 'now';
    // Where `next` goes on whatever was sent, there is nothing to watch for.
    if (this.watch || !this.host.ways.nextGoesOn) this.startWatch().setForeign(true);
    return this.turn;
  }

  /** Recognises the host anew, since wrapped middleware has brought one. */
  rehost(): void {
    const { host } = this;
    this.host = withExpress(host, this.mount.options);
    if (this.host !== host && this.ownNext) this.watch!.refresh();
  }

  /** Whether nothing has changed the request's course since `turn`. */
  isTurn(turn: number): boolean {
    return turn === this.turn && this.active;
  }

  /** Whether wrapped middleware that calls `next()` in `turn` is to be followed. */
  mayGoOn(turn: number): boolean {
    const { res, ways } = this.host;
    return this.isTurn(turn) && (this.answered ? ways.nextGoesOn : !res.destroyed);
  }

  /** Takes the request back from wrapped middleware. */
  takeBack(): void {
    if (this.lent !== 'now') return;
    this.lent = 'earlier';
    this.parts.params = this.host.takeBack() ?? this.parts.params;
    this.watch?.setForeign(false);
    if (this.ownNext) this.host.claimNext(this.ownNext);
  }

  /** Goes on after a wrapped action that called `next()`. */
  resume(): void {
    const isLast = this.index === this.actions.length && !this.atEnd;
    if (isLast && this.host.ways.nextGoesOn) this.leave();
    else if (this.watch?.busy) this.proceed(this.turn, undefined, this.afterAction);
    else this.advance();
  }

  /** Makes the step after the current promise run in `scope`. */
  resumeIn(scope: AsyncResource): void {
    this.scope = scope;
  }

  /** Runs nothing more: someone else has answered, or the client is gone. */
  stop(): void {
    this.turn++;
  }

  private inScope(work: () => void): void {
    const { scope } = this;
    this.scope = undefined;
    if (scope) scope.runInAsyncScope(work);
    else work();
  }

  // The response

  /** Whether someone has given the answer, though it may not have left yet. */
  get answered(): boolean {
    return this.watch?.answered || this.host.res.writableEnded;
  }

  /** Whether `end` was called. */
  get ended(): boolean {
    return this.watch?.ended || this.host.res.writableEnded;
  }

  /** Watches all that an action could do to the response. Many never reach for `req` or `res`, and are spared the cost. */
  watching(): ResponseWatch {
    const watch = this.startWatch();
    if (this.ownNext) return watch;
    const next: Next = (error) => (!error || isLeaveSignal(error) ? this.leave() : this.fail(error));
    this.ownNext = next;
    this.refreshWatch();
    if (this.isSealed) watch.seal();
    return watch;
  }

  private startWatch(): ResponseWatch {
    if (!this.watch) this.host.remember();
    return (this.watch ??= new ResponseWatch(this));
  }

  private refreshWatch(): void {
    if (!this.ownNext) return;
    this.watch!.refresh();
    if (this.active) this.host.claimNext(this.ownNext);
  }
}
