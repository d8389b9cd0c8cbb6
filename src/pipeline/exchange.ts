import type { AsyncResource } from 'node:async_hooks';
import { isThenable } from '../errors/may-go-unawaited';
import { withoutPrivateCauses } from '../errors/public-error';
import { isLeaveSignal, type Failure, type Host, type LeaveSignal, type Next } from '../hosts/host';
import { withExpress } from '../hosts/recognise';
import type { Bundle } from '../model/bundle';
import type { Plan, Route } from '../model/compile';
import { isWithin, ownerOfAction, ownerOfHandler } from '../model/lineage';
import type { Action, ErrorHandlerData } from '../model/tree';
import { renderBuiltIn } from './built-in-renderers';
import { goOn } from './course';
import { createBundle } from './create-bundle';
import { builtInErrorHandler, prepareForError, sendEmpty500 } from './error-response';
import type { Mount } from './mount';
import { chooseRenderer, responseType } from './render';
import { announce, isHangUp, logError } from './report';
import { ResponseWatch } from './response-watch';
import { freeWithResponse } from './send-stream';
import { trace } from './trace';
import { wrappedOf } from './wrapped';

type Origin = Pick<Failure, 'isMiss' | 'viaRouter'>;
type Then = (this: Exchange, value: unknown) => void;

/** The pipeline, for one request: actions, then a renderer or an error handler. Only a promise is waited for. */
export class Exchange {
  readonly bundle: Bundle;
  route: Route | undefined = undefined;
  plan: Plan;
  /** The path that was matched, below the mount. */
  path = '';
  /** Off once the request is back with the host. */
  active = true;
  private actions: readonly Action[] = [];
  private index = 0;
  private atEnd: ((exchange: Exchange) => void) | undefined = undefined;
  /** Counts changes of course, so that the late result of an overtaken step is dropped. */
  private turn = 0;
  /** Set once the request has failed: the error, the handler that has it, and those not tried yet. */
  private failed: { failure: Failure; handler?: ErrorHandlerData; handlers: ErrorHandlerData[] } | undefined;
  private watch: ResponseWatch | undefined = undefined;
  private ownNext: Next | undefined = undefined;
  private lent = false;
  private scope: AsyncResource | undefined = undefined;

  constructor(
    readonly mount: Mount,
    public host: Host,
  ) {
    this.plan = mount.table.root;
    this.bundle = createBundle(this);
  }

  /** Whether someone has given the answer, though it may not have left yet. */
  get answered(): boolean {
    return this.watch?.answered || this.host.res.writableEnded;
  }

  private get ended(): boolean {
    return this.watch?.ended || this.host.res.writableEnded;
  }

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

  /** Sends a thrown value to the error handlers, if the response can still take one. */
  fail(thrown: unknown, origin?: Origin): void {
    const { host } = this;
    const { res } = host;
    if (isHangUp(thrown, res)) return;
    const failure = { thrown, ex: host.toEx(thrown), ...origin };
    announce(this, failure);
    if (this.ended && !host.ways.keepsErrors) return logError(this, failure.ex);
    if (!this.active) return host.next && !this.failed ? this.forward(failure) : logError(this, failure.ex);
    this.overtake();
    this.watching().seal();
    if (this.failed || (res.headersSent && !host.ways.keepsErrors)) return this.giveUp(failure);
    const matching = this.plan.errorHandlers.matching(responseType(res) ?? 'text/plain', this.path);
    this.failed = { failure, handlers: matching.map(({ handler }) => handler) };
    this.recover(true);
  }

  /** An error from a step that is over. It counts, unless the request has failed already. */
  interrupt(thrown: unknown): void {
    if (this.failed) this.report(thrown);
    else this.fail(thrown);
  }

  /** Lets an error handler decline: the next one in line gets the error. */
  passOn(thrown: unknown, origin?: Origin): void {
    const { failed, host } = this;
    if (!failed || (!host.ways.keepsErrors && (host.res.headersSent || this.ended))) return this.fail(thrown, origin);
    if (thrown !== failed.failure.thrown && thrown !== failed.failure.ex) {
      failed.failure = { thrown, ex: host.toEx(thrown), ...origin };
      announce(this, failed.failure);
    }
    this.overtake();
    this.recover(false);
  }

  /** Goes on as if this route had not matched. */
  leave(signal?: LeaveSignal): void {
    const { failed, host } = this;
    if (!this.active || (this.answered && !host.ways.nextGoesOn)) return;
    this.overtake();
    goOn(this, { signal, done: this.index - 1, handler: failed?.handler });
  }

  /** Forgets an error that middleware has dealt with, so that the next one gets every handler. */
  forgetFailure(): void {
    this.failed = undefined;
  }

  /** Hands the request back to the host. */
  release(signal?: LeaveSignal): void {
    this.active = false;
    trace(this, 'host');
    this.host.fallThrough(signal);
  }

  /** Tells of an error that can't be sent. */
  report(thrown: unknown): void {
    if (isHangUp(thrown, this.host.res)) return;
    const ex = this.host.toEx(thrown);
    announce(this, { thrown, ex });
    logError(this, ex);
  }

  /** Starts to watch the response. It waits until user code reaches for `req` or `res`, which many actions never do. */
  watching(): ResponseWatch {
    if (!this.watch) {
      this.watch = new ResponseWatch(this);
      this.host.remember();
      this.refresh();
    }
    return this.watch;
  }

  /** Says that wrapped middleware has made the request Express's. */
  becomeExpress(): void {
    const { host } = this;
    this.host = withExpress(host, this.mount.options);
    if (this.host !== host) this.watch?.refresh();
  }

  /** Gives the request to wrapped middleware, and returns the turn that it may go on in. */
  delegate(): number {
    this.host.lend(this.route, this.bundle.params);
    this.lent = true;
    // Where `next` goes on whatever was sent, there is nothing to watch for.
    if (this.watch || !this.host.ways.nextGoesOn) this.watching().setForeign(true);
    return this.turn;
  }

  /** Whether nothing has changed the request's course since `turn`. */
  isTurn(turn: number): boolean {
    return turn === this.turn && this.active;
  }

  /** Whether wrapped middleware that calls `next` in `turn` is to be followed. */
  mayGoOn(turn: number): boolean {
    const { res, ways } = this.host;
    if (!this.isTurn(turn)) return false;
    return this.answered ? ways.nextGoesOn : !res.destroyed;
  }

  /** Takes the request back from wrapped middleware. */
  takeBack(): void {
    this.host.leavePrefix();
    // Middleware may have put cleaned params in their place.
    if (this.lent && this.host.req.params) this.bundle.params = this.host.req.params;
    this.lent = false;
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
    if (res.headersSent) this.watching();
    this.watch?.seal();
    if (payload === undefined) {
      if (this.route?.method === 'OPTIONS' && !res.headersSent) res.setHeader('Content-Length', 0);
      return this.end();
    }
    const type = responseType(res);
    const renderer = chooseRenderer(payload, type, this);
    if (!renderer) return renderBuiltIn(payload, type, this);
    this.watching().seal();
    this.step((bundle) => renderer.action(payload, bundle), this.end);
  }

  private end(): void {
    this.host.res.end();
  }

  private recover(isNew: boolean): void {
    const { host } = this;
    const failed = this.failed!;
    const { failure } = failed;
    const { ex } = failure;
    const isLate = host.res.headersSent || this.ended;
    let handler: ErrorHandlerData | undefined;
    do handler = failed.handlers.shift();
    while (handler && !this.suits(handler, failure, isLate));
    failed.handler = handler;

    // A thrown redirect is an answer, which a host would turn into a 500.
    const forwards = !handler && ex.statusCode >= 400 && host.takesErrors();
    if (!handler && !forwards && isLate) return this.giveUp(failure);
    if (isNew && ex.statusCode >= 500 && !(forwards && host.next)) logError(this, ex);
    if (forwards) return this.forward(failure);

    const action = handler ? handler.action.bind(handler) : builtInErrorHandler(this.plan.errorType);
    const wrapped = wrappedOf(handler?.action);
    try {
      if (!wrapped || !host.ways.keepsErrors) prepareForError(host.res, ex);
      if (wrapped) wrapped.run(this, failure);
      else this.step((bundle) => action(ex, bundle), this.afterHandler);
    } catch (error) {
      this.fail(error);
    }
  }

  private suits(handler: ErrorHandlerData, { ex, isMiss }: Failure, isLate: boolean): boolean {
    const { host, route } = this;
    if (!wrappedOf(handler.action)) return !isLate;
    if (ex.statusCode < 400) return false;
    if (!host.ways.keepsErrors) return true;
    // To middleware the end of the app is no error, and an error never enters a router that it wasn't thrown in.
    if (!route) return !isMiss || host.next !== undefined;
    return isWithin(ownerOfAction(this.index - 1, route.branch), ownerOfHandler(handler, route.branch));
  }

  private afterHandler(value: unknown): void {
    this.respond(withoutPrivateCauses(value, this.failed!.failure.ex));
  }

  private forward(failure: Failure): void {
    this.active = false;
    if (this.host.next) trace(this, 'arbor', { failure, isForwarded: true });
    this.host.forward(failure);
  }

  private giveUp({ ex }: Failure): void {
    const { res } = this.host;
    logError(this, ex);
    if (!res.headersSent && !this.ended) sendEmpty500(res);
    else if (!this.ended) res.destroy();
  }

  private overtake(): void {
    this.turn++;
    this.takeBack();
    this.watch?.abandon();
  }

  private refresh(): void {
    this.watch!.refresh();
    this.ownNext ??= (error) => (!error || isLeaveSignal(error) ? this.leave() : this.fail(error));
    this.host.claimNext(this.ownNext);
  }

  /** Does one piece of users' work, and calls `then` with its result unless the request is settled by then. */
  private step(work: Action, then: Then): void {
    const { turn } = this;
    let result: unknown;
    try {
      if (this.watch) this.refresh();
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
    else this.report(error);
  }

  private inScope(work: () => void): void {
    const { scope } = this;
    this.scope = undefined;
    if (scope) scope.runInAsyncScope(work);
    else work();
  }
}
