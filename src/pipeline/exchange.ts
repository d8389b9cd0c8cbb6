import type { AsyncResource } from 'node:async_hooks';
import { findRoute } from '../express/nested-routers';
import { isSkipSignal, type Next, type SkipSignal } from '../express/router';
import type { Rules } from '../express/rules';
import { Host } from '../hosts/host';
import type { Output } from '../http/send-body';
import type { Bundle, BundleContext } from '../model/bundle';
import type { BranchScope, Route } from '../model/compile';
import { printable } from '../model/logger';
import type { GuardCheck } from '../model/traits';
import type { Action, Source } from '../model/tree';
import type { ResponseWatch, WatchOwner, Writer } from '../response/watch';
import { requestPath } from '../routing/path';
import { hideReqBodyFromHost, RequestBundle, SPREADABLE } from './bundle';
import { leaveRoute, startRouting } from './dispatch';
import type { GuardCall } from './guard';
import type { Pass } from './guard-step';
import type { Mount, MountOptions } from './mount';
import { isRefusal } from './outcome';
import { fail, type ActionQueue } from './pipeline';
import { isDisconnectError, notifyOfError, type Failure, type Recovery } from './recovery';
import { stateFor, type RequestState } from './request-state';

const NO_ACTIONS: ActionQueue = { actions: [], started: 0 };

/** One request in one mount: its route, and its place in the actions. pipeline.ts and dispatch.ts move it along. */
export class Exchange implements WatchOwner {
  /** The mount's, but Express's while a `Reply.next` takes the request out of its route. */
  rules: Rules;
  readonly state: RequestState;
  readonly response: ResponseWatch;
  /** Whose turn it is, as far as this mount goes. `giveTo` changes it. */
  writer: Writer = 'arbor';
  /** The bundle as user code gets it: a proxy, so that it can be spread. */
  readonly bundle: Bundle;
  /** The bundle behind the proxy. The pipeline writes to this one, which gains 7% on node:http. */
  readonly rawBundle: RequestBundle;
  /** The parts of it that have been built. */
  readonly bundleCache: Partial<Bundle> = {};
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
  leftScopes: BranchScope[] | undefined;
  /** The middleware that has the request now. */
  middleware: { regainRequest(): void } | undefined;
  /** The async context in which the step after the current promise is to run. */
  asyncScope: AsyncResource | undefined;
  /** Whether the mount's `context` option has been asked. */
  hasRunContextOption = false;
  /** What it has taken so far of the context that guards hand on. */
  lastSharedContext: BundleContext | undefined;
  /** What each guard has last passed. */
  passes: Map<GuardCheck, Pass> | undefined;
  /** The guards that calls of guarded actions are waiting for. */
  guardCalls: Map<Action, GuardCall> | undefined;
  /** A test bundle that was given a `context` skips the guards of a guarded action. */
  skipsGuards = false;
  /** How often `next('route')` was taken for `next()`, as there was no route to skip. */
  ignoredSkips = 0;
  /** The headers as the route's last action found them, if it has reached for `res` or `cookies`. */
  headersBeforeLast: object | undefined;
  /** The mount whose middleware has called this one. */
  private readonly caller: Exchange | undefined;
  /** Whether an action or middleware has had the response. */
  wasResponseExposed = false;
  /** What `req.next` is for actions. Made when one first reaches for `req` or `res`. */
  private next: Next | undefined;

  constructor(
    readonly mount: Mount,
    public host: Host,
    /** This request's exchange in the mount around this one, if this is the branch of an `expressBranch`. */
    readonly outer?: Exchange,
  ) {
    this.rules = mount.rules;
    this.state = stateFor(host.req, host.res, this);
    this.response = this.state.response;
    this.caller = this.response.owner.writer === 'middleware' ? (this.response.owner as Exchange) : undefined;
    this.response.owner = this;
    this.rawBundle = new RequestBundle(this);
    this.bundle = new Proxy(this.rawBundle, SPREADABLE);
    if (!outer) return;
    this.rawBundle.context = outer.rawBundle.context;
    this.lastSharedContext = outer.lastSharedContext;
  }

  /** What its route has and inherits, or with no route the root's. */
  get scope(): BranchScope {
    return this.route ?? this.mount.table.root;
  }

  /** Whether the pipeline runs it. A test that calls an action has an exchange too. */
  get isServed(): boolean {
    return this.queue !== NO_ACTIONS || this.recovery !== undefined;
  }

  /** What `next(signal)` means here. Outside a route, Express takes `next('route')` for `next()`. */
  resolveSignal(signal: unknown, isInRoute = this.route !== undefined || !this.isServed): unknown {
    if (signal !== 'route' || isInRoute) return signal;
    this.ignoredSkips++;
    return undefined;
  }

  /** Whether nothing of its route comes after the action that is under way. */
  get isAtLastAction(): boolean {
    return this.queue.started === this.queue.actions.length && !this.queue.atEnd;
  }

  /** The mount's own, or that of a mount around it. */
  get cookieSecret(): MountOptions['cookieSecret'] {
    return this.mount.options.cookieSecret ?? this.caller?.cookieSecret;
  }

  get addsDefaultType(): boolean {
    return this.mount.rules.addsDefaultHeaders;
  }

  /** The method and path, safe to log. The query is left out, as it may hold tokens. */
  get label(): string {
    return printable(`${this.host.req.method} ${this.host.target.split('?', 1)[0]}`);
  }

  /** Where the built-in renderers write. */
  output(): Output {
    const { host, mount, state, rules } = this;
    return {
      req: host.req,
      res: host.res,
      etag: mount.options.etag,
      request: state.openRequest.number,
      prefersExpress: rules.sendsThroughExpress,
      watcher: this,
    };
  }

  /** Watches all that an action could do with `req` and `res`. Many never reach for them, and are spared the cost. */
  watch(): Host {
    if (this.next) return this.host;
    const next: Next = (error) => (!error || isSkipSignal(error) ? this.leave() : this.fail(error));
    this.next = next;
    this.saveHeadersOnce();
    this.keepWatching();
    return this.host;
  }

  /** As `watch`, for an action that may set a header. */
  watchHeaders(): Host {
    if (this.isAtLastAction) this.headersBeforeLast ??= this.host.res.getHeaders?.();
    return this.watch();
  }

  /** Renews that after other code has had the request. */
  keepWatching(): void {
    if (!this.next) return;
    this.response.watch();
    if (this.writer !== 'host') this.host.setReqNext(this.next);
  }

  /** Says whose turn it is. The response belongs to this mount until the host has it back. */
  setWriter(writer: Writer): void {
    const { response } = this;
    this.writer = writer;
    if (writer === 'middleware') this.saveHeadersOnce();
    if (writer !== 'host') response.owner = this;
    else if (response.owner === this) response.owner = this.caller ?? this;
  }

  /** Notes the status and headers as other code first finds them, in case the route has to be undone. */
  private saveHeadersOnce(): void {
    if (!this.wasResponseExposed && this.rules.restoresHeadersForHost) this.host.saveHeaders();
    this.wasResponseExposed = true;
  }

  fail(thrown: unknown): void {
    fail(this, thrown);
  }

  /** Tells `onError` and the log of an error that can't be sent. */
  logLateError(thrown: unknown): void {
    if (!isDisconnectError(thrown, this.host.res) && !isRefusal(thrown))
      this.scope.log.error(notifyOfError(this, thrown).ex, this.label);
  }

  /** Goes on as if this route had not matched. */
  leave(signal?: SkipSignal): void {
    leaveRoute(this, signal);
  }

  /** Calls the host's `next(given)`. If the rules undo a route, `headerNames` limits which headers are put back. */
  returnToHost(given: unknown, headerNames?: string[]): void {
    this.setWriter('host');
    hideReqBodyFromHost(this);
    if (this.rules.restoresHeadersForHost) this.host.restoreForHost(headerNames);
    this.host.returnToHost(given);
  }

  /** Serves the request by an Arbor branch that the current `expressBranch` lists among its middleware. */
  serveInnerBranch(branch: Source, next: Next): void {
    const { req, res } = this.host;
    const mount = this.mount.inner.get(this.route!)!.get(branch)!;
    const path = requestPath(req);
    const route = findRoute(mount, req, path);
    // OPTIONS may get an answer without a route.
    if (!route && req.method !== 'OPTIONS') return next();
    startRouting(new Exchange(mount, new Host(req, res, next), this), route, path);
  }

  /** Ends the step that is under way, so that another can have the request. */
  interrupt(): void {
    this.ignoreRunningSteps();
    this.middleware?.regainRequest();
    this.response.reopen();
  }

  /** Spends every handle. */
  ignoreRunningSteps(): void {
    this.interruptions++;
  }

  /** Does work in `scope`, if there is one. */
  runInAsyncScope(work: () => void): void {
    const { asyncScope } = this;
    this.asyncScope = undefined;
    if (asyncScope) asyncScope.runInAsyncScope(work);
    else work();
  }
}
