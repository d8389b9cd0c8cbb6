// A request may pass several mounts, and gets an `Exchange` in each. What those mounts share is in request-state.ts.
import type { AsyncResource } from 'node:async_hooks';
import { findRoute } from '../express/nested-routers';
import { isSkipSignal, type Next, type SkipSignal } from '../express/router';
import type { Rules } from '../express/rules';
import { Host } from '../hosts/host';
import { saveHeaders, type RestoreHeaders } from '../http/head';
import type { Output } from '../http/send-body';
import type { Bundle, BundleContext } from '../model/bundle';
import type { BranchScope, CompiledRoute } from '../model/compile';
import { printable } from '../model/logger';
import type { Action, Source } from '../model/tree';
import type { ResponseWatch, WatchOwner, Writer } from '../response/watch';
import { requestPath } from '../routing/path';
import { hideReqBodyFromHost, RequestBundle, SPREADABLE } from './bundle';
import { leaveRoute, startRouting } from './dispatch';
import type { Mount, MountOptions } from './mount';
import { isRefusal } from './outcome';
import { fail, type ActionQueue } from './pipeline';
import { isDisconnectError, notifyOfError, type Failure, type Recovery } from './recovery';
import { stateFor, type Guarded, type RequestState } from './request-state';

const NO_ACTIONS: ActionQueue = { actions: [], started: 0 };

/** One request in one mount: its route, and its place in the actions. pipeline.ts and dispatch.ts advance it. */
export class Exchange implements WatchOwner {
  /** The mount's rules, or Express's while a `Reply.next` takes the request out of its route. */
  rules: Rules;
  readonly state: RequestState;
  readonly response: ResponseWatch;
  /** Who may write the response now, as far as this mount knows. Only `setWriter` changes it. */
  writer: Writer = 'arbor';
  /** The bundle as user code gets it: a proxy, so that it can be spread. */
  readonly bundle: Bundle;
  /** The bundle behind the proxy. The pipeline writes to this one, which gains 7% on node:http. */
  readonly rawBundle: RequestBundle;
  /** The members of the bundle that have been built so far. */
  readonly bundleCache: Partial<Bundle> = {};
  route: CompiledRoute | undefined;
  /** The path that was matched, below the mount. */
  path = '';
  queue = NO_ACTIONS;
  /** Set once the request has failed. */
  recovery: Recovery | undefined;
  /** An error from a branch inside an `expressBranch`. That branch has called `onError` already. */
  innerFailure: Failure | undefined;
  /** How often the request has failed, left its route or been stopped. A step's result counts only if this is unchanged. */
  interruptions = 0;
  /** The routes and branches that the request has left, and may not enter again. */
  leftScopes: BranchScope[] | undefined;
  /** The middleware that has the request now. */
  middleware: { regainRequest(): void } | undefined;
  /** The async context in which the step after the current promise is to run. */
  asyncScope: AsyncResource | undefined;
  /** Whether the mount's `context` option has been called. */
  hasRunContextOption = false;
  /** The shared context as it was when this mount last copied from it or added to it. */
  lastSharedContext: BundleContext | undefined;
  /** The guards that calls of guarded actions are waiting for. A call with the same objects waits too. */
  guardCalls: Map<Action, Guarded & { passed: Promise<void> }> | undefined;
  /** A test bundle that was given a `context` skips the guards of a guarded action. */
  skipsGuards = false;
  /** How often `next('route')` was treated as `next()`, because there was no route to skip. */
  ignoredSkips = 0;
  /** The headers as the route's last action found them, if that action has read `res` or `cookies`. */
  headersBeforeLast: object | undefined;
  /** The mount whose middleware has called this one, or whose `expressBranch` holds it. */
  readonly caller: Exchange | undefined;
  /** Undoes what the route has done to the status and headers. Set when user code first gets the response. */
  restoreHeaders: RestoreHeaders | undefined;
  /** What `req.next` is for actions. Set when an action first reads `req` or `res`, which also starts the watching. */
  private next: Next | undefined;

  constructor(
    readonly mount: Mount,
    public host: Host,
  ) {
    this.rules = mount.rules;
    this.state = stateFor(host.req, host.res, this);
    this.response = this.state.response;
    this.caller = this.response.owner.writer === 'middleware' ? (this.response.owner as Exchange) : undefined;
    this.response.owner = this;
    this.rawBundle = new RequestBundle(this);
    this.bundle = new Proxy(this.rawBundle, SPREADABLE);
  }

  /** The renderers, error handlers and logger of the route, or of the root branch if there is no route. */
  get scope(): BranchScope {
    return this.route ?? this.mount.table.root;
  }

  /** Whether the pipeline is running this request. It is not when a test calls an action directly. */
  get isServed(): boolean {
    return this.queue !== NO_ACTIONS || this.recovery !== undefined;
  }

  /** The signal that `next(signal)` amounts to here. Outside a route, Express treats `next('route')` as `next()`. */
  resolveSignal(signal: unknown, isInRoute = this.route !== undefined || !this.isServed): unknown {
    if (signal !== 'route' || isInRoute) return signal;
    this.ignoredSkips++;
    return undefined;
  }

  /** Whether the running action is the last thing that its route does. */
  get isAtLastAction(): boolean {
    return this.queue.started === this.queue.actions.length && !this.queue.atEnd;
  }

  /** The mount's own secret, or that of a mount around it. */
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

  /** Starts watching what an action does with `req` and `res`. Many actions never read those, and are spared the cost. */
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

  /** If the response is being watched, wraps its methods again and resets `req.next`. Other code may have replaced them. */
  keepWatching(): void {
    if (!this.next) return;
    this.response.watch();
    if (this.writer !== 'host') this.host.setReqNext(this.next);
  }

  /** Says who may write the response. The response belongs to this mount until the host has it back. */
  setWriter(writer: Writer): void {
    const { response } = this;
    this.writer = writer;
    if (writer === 'middleware') this.saveHeadersOnce();
    if (writer !== 'host') response.owner = this;
    else if (response.owner === this) response.owner = this.caller ?? this;
  }

  /** Saves the status and headers before user code first gets the response, in case the route has to be undone. */
  private saveHeadersOnce(): void {
    if (this.mount.rules.restoresHeadersForHost && this.host.next) this.restoreHeaders ??= saveHeaders(this.host.res);
  }

  fail(thrown: unknown): void {
    fail(this, thrown);
  }

  /** Reports an error that can no longer be sent to `onError` and to the log. */
  logLateError(thrown: unknown): void {
    if (!isDisconnectError(thrown, this.host.res) && !isRefusal(thrown))
      this.scope.log.error(notifyOfError(this, thrown).ex, this.label);
  }

  /** Continues as if this route had not matched. */
  leave(signal?: SkipSignal): void {
    leaveRoute(this, signal);
  }

  /** Calls the host's `next(given)`. If the rules undo a route, `headerNames` limits which headers are put back. */
  returnToHost(given: unknown, headerNames?: string[]): void {
    const { host, rules } = this;
    this.setWriter('host');
    hideReqBodyFromHost(this);
    if (rules.restoresHeadersForHost) this.restoreHeaders?.(headerNames);
    if (rules.restoresHeadersForHost && !headerNames) host.req.route = host.original.route;
    host.returnToHost(given);
  }

  /** Serves the request by an Arbor branch that the current `expressBranch` lists among its middleware. */
  serveInnerBranch(branch: Source, next: Next): void {
    const { req, res } = this.host;
    const mount = this.mount.inner.get(this.route!)!.get(branch)!;
    const path = requestPath(req);
    const route = findRoute(mount, req, path);
    // OPTIONS may get an answer without a route.
    if (!route && req.method !== 'OPTIONS') return next();
    const inner = new Exchange(mount, new Host(req, res, next));
    inner.rawBundle.context = this.rawBundle.context;
    inner.lastSharedContext = this.lastSharedContext;
    startRouting(inner, route, path);
  }

  /** Ends the running step, so that another step can have the request. */
  interrupt(): void {
    this.ignoreRunningSteps();
    this.middleware?.regainRequest();
    this.response.reopen();
  }

  /** Ignores the results of steps that are still running. */
  ignoreRunningSteps(): void {
    this.interruptions++;
  }

  /** Calls `work` in `asyncScope`, if that is set, and clears it. */
  runInAsyncScope(work: () => void): void {
    const { asyncScope } = this;
    this.asyncScope = undefined;
    if (asyncScope) asyncScope.runInAsyncScope(work);
    else work();
  }
}
