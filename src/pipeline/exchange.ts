import type { AsyncResource } from 'node:async_hooks';
import { isRefusal } from '../errors/refusal';
import { isLeaveSignal, type Host, type LeaveSignal, type Next } from '../hosts/host';
import type { Bundle, BundleContext } from '../model/bundle';
import type { Plan, Route } from '../model/compile';
import { printable } from '../model/logger';
import { ResponseWatch, type WatchOwner } from '../response/watch';
import type { Output } from '../response/send-body';
import { countRequest } from '../response/snapshot';
import { RequestBundle, spreadable } from './bundle';
import { leaveRoute } from './dispatch';
import type { GuardRun } from './guard';
import type { Mount } from './mount';
import { fail, type Queue } from './pipeline';
import { announce, isHangUp, type Failure, type Recovery } from './recovery';
import type { Rules } from './rules';

const NO_ACTIONS: Queue = { actions: [], started: 0 };

/** All that is known of one request in one mount. What happens to it is in pipeline.ts and dispatch.ts. */
export class Exchange implements WatchOwner {
  /** The mount's, but Express's while a `Reply.next` takes the request out of its route. */
  rules: Rules;
  readonly response: ResponseWatch;
  /** The bundle, for the pipeline's own use. */
  readonly parts: RequestBundle;
  /** The parts of it that have been built. */
  readonly built: Partial<Bundle> = {};
  route: Route | undefined;
  /** The path that was matched, below the mount. */
  path = '';
  queue = NO_ACTIONS;
  /** There once the request has failed. */
  recovery: Recovery | undefined;
  /** An error from the branch of an `expressBranch`, which has told `onError` of it. */
  innerFailure: Failure | undefined;
  /** How often the request has failed, left its route or been stopped. Each of those spends every handle. */
  interruptions = 0;
  /** The routes and branches that it has left. */
  left: Plan[] | undefined;
  /** The middleware that has the request now. */
  middleware: { takeBack(): void } | undefined;
  /** The async context in which the step after the current promise is to run. */
  scope: AsyncResource | undefined;
  /** What the mount's `context` option gave. */
  seed: BundleContext | undefined;
  /** What it has taken of the context that a `toMiddleware` left on the request. */
  carried: BundleContext | undefined;
  /** The last run of each guard, unless that refused. A test bundle that was given a `context` skips guards. */
  guardRuns: Map<object, GuardRun> | 'skipped' | undefined;
  private proxy: Bundle | undefined;
  private readonly request = countRequest();
  /** What `req.next` is for actions. Made when one first reaches for `req` or `res`. */
  private next: Next | undefined;

  constructor(
    readonly mount: Mount,
    public host: Host,
    /** This request's exchange in the mount around this one, if this is the branch of an `expressBranch`. */
    readonly outer?: Exchange,
  ) {
    this.rules = mount.rules;
    this.response = new ResponseWatch(host.res, this, this.rules.addsDefaults);
    this.parts = new RequestBundle(this);
    if (!outer) return;
    this.parts.context = outer.parts.context;
    this.carried = outer.carried;
  }

  /** The bundle as user code gets it. */
  get bundle(): Bundle {
    return (this.proxy ??= spreadable(this.parts));
  }

  /** What its route has and inherits, or with no route the root's. */
  get plan(): Plan {
    return this.route ?? this.mount.table.root;
  }

  /** Whether the pipeline runs it. A test that calls an action has an exchange too. */
  get isServed(): boolean {
    return this.queue !== NO_ACTIONS || this.recovery !== undefined;
  }

  /** Whether nothing of its route comes after the action that is under way. */
  get isAtLastAction(): boolean {
    return this.queue.started === this.queue.actions.length && !this.queue.atEnd;
  }

  /** The method and path, safe to log. The query is left out, as it may hold tokens. */
  get label(): string {
    return printable(`${this.host.req.method} ${this.host.target.split('?', 1)[0]}`);
  }

  /** Where the built-in renderers write. */
  output(): Output {
    const { req, res, next } = this.host;
    const isShared = next !== undefined || this.response.pending !== undefined;
    return {
      req,
      res,
      etag: this.mount.options.etag,
      request: this.request,
      isShared,
      prefersExpress: this.rules.sendsByExpress,
      watcher: this,
    };
  }

  /** Watches all that an action could do with `req` and `res`. Many never reach for them, and are spared the cost. */
  watch(): Host {
    if (this.next) return this.host;
    const next: Next = (error) => (!error || isLeaveSignal(error) ? this.leave() : this.fail(error));
    this.next = next;
    this.keepWatching();
    return this.host;
  }

  /** Renews that after other code has had the request. */
  keepWatching(): void {
    if (!this.next) return;
    this.response.watch();
    if (this.response.writer !== 'host') this.host.claimNext(this.next);
  }

  onWatch(): void {
    if (this.rules.undoesRoute) this.host.remember();
  }

  fail(thrown: unknown): void {
    fail(this, thrown);
  }

  /** Tells `onError` and the log of an error that can't be sent. */
  report(thrown: unknown): void {
    if (!isHangUp(thrown, this.host.res) && !isRefusal(thrown))
      this.plan.log.error(announce(this, thrown).ex, this.label);
  }

  /** Goes on as if this route had not matched. */
  leave(signal?: LeaveSignal): void {
    leaveRoute(this, signal);
  }

  /** Ends the step that is under way, so that another can have the request. */
  interrupt(): void {
    this.stop();
    this.middleware?.takeBack();
    this.response.reopen();
  }

  /** Spends every handle. */
  stop(): void {
    this.interruptions++;
  }

  /** Does work in `scope`, if there is one. */
  inScope(work: () => void): void {
    const { scope } = this;
    this.scope = undefined;
    if (scope) scope.runInAsyncScope(work);
    else work();
  }
}
