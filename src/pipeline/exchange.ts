import type { AsyncResource } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';
import { Ex, type ServerEx } from '../errors/ex';
import { unknownToEx } from '../errors/unknown-to-ex';
import type { Bundle } from '../model/bundle';
import type { Plan, Route } from '../model/compile';
import { printable } from '../model/logger';
import type { Action, ErrorHandlerData } from '../model/tree';
import { RequestBundle } from './create-bundle';
import { builtInErrorHandler, prepareForError, sendEmpty500 } from './error-response';
import { HostState, isLeaveSignal, type HostRequest, type Next } from './host-state';
import type { Mount } from './mount';
import { render, responseType } from './render';
import { ResponseWatch } from './response-watch';
import { freeWithResponse } from './send-stream';
import { trace } from './trace';

/** Whether a value is to be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** The pipeline, for one request: actions, then a renderer or an error handler. Only a promise is waited for. */
export class Exchange {
  readonly bundle: Bundle;
  readonly watch: ResponseWatch;
  /** The request target, mount path included. */
  readonly target: string;
  /** The parts of the bundle that were read so far. */
  readonly built: Partial<Pick<Bundle, 'url' | 'methods'>> = {};
  plan: Plan;
  /** The async context for the next step, where wrapped middleware has chosen one. */
  scope: AsyncResource | undefined;
  /** Whether Access-Control-Allow-Origin was set by Arbor's default. */
  defaultOrigin = false;
  private readonly host: HostState | undefined;
  /** Counts changes of course, so that the late result of an overtaken step is dropped. */
  private turn = 0;
  /** The error handlers not tried yet; set once the request has failed. */
  private handlers: ErrorHandlerData[] | undefined;

  constructor(
    readonly mount: Mount,
    readonly route: Route | undefined,
    readonly path: string,
    readonly req: HostRequest,
    readonly res: ServerResponse,
    next: Next | undefined,
  ) {
    this.plan = route ?? mount.table.root;
    this.target = req.originalUrl ?? req.url ?? '/';
    this.host = next && new HostState(req, res, next);
    this.watch = new ResponseWatch(res, (error) => this.fail(error));
    this.bundle = new RequestBundle(this);
  }

  /** The method and path, safe to log. The query is left out, as it may hold tokens. */
  get label(): string {
    return printable(`${this.req.method} ${this.target.split('?', 1)[0]}`);
  }

  /** Runs actions in order until one returns a value or finishes the response. */
  run(actions: readonly Action[], index = 0): void {
    if (index === actions.length) return this.respond(undefined);
    this.step(
      () => actions[index](this.bundle),
      (value) => (value === undefined ? this.run(actions, index + 1) : this.respond(value)),
    );
  }

  /** Sends a thrown value to the error handlers, if the response can still take one. */
  fail(thrown: unknown): void {
    const { res, watch } = this;
    const ex = unknownToEx(thrown);
    if (!watch.active || watch.finished) return this.report(ex);
    this.overtake();
    if (res.headersSent) {
      this.report(ex);
      res.destroy();
    } else if (this.handlers) {
      this.report(ex);
      sendEmpty500(res);
    } else {
      this.handlers = this.plan.errorHandlers
        .matching(responseType(res) ?? 'text/plain', this.path)
        .map(({ handler }) => handler);
      this.recover(ex, true);
    }
  }

  /** Lets an error handler decline: the next one in line gets the error. */
  passOn(thrown: unknown): void {
    if (!this.handlers || this.res.headersSent || this.watch.finished) return this.fail(thrown);
    this.overtake();
    this.recover(unknownToEx(thrown), false);
  }

  /** Goes on as if no route had matched. */
  leave(): void {
    if (!this.watch.active || this.watch.finished) return;
    this.overtake();
    if (this.host && this.mount.options.fallthrough !== false) {
      this.watch.active = false;
      trace(this.req, this.mount, 'host');
      return this.host.fallThrough();
    }
    trace(this.req, this.mount, 'arbor');
    if (this.handlers) return this.passOn(Ex.NotFound());
    // The root's actions have run already, as the first of the route's.
    this.plan = this.mount.table.root;
    this.fail(Ex.NotFound());
  }

  /** Runs nothing more: someone else has answered, or the client is gone. */
  stop(): void {
    this.turn++;
  }

  /** Logs an error. */
  report(error: unknown): void {
    this.plan.log.write('error', [error, this.label]);
  }

  /** Takes over `req.next`, through which `res.render`, `res.sendFile` and `res.format` report failure. */
  claimNext(): void {
    this.req.next = (error) => (!error || isLeaveSignal(error) ? this.leave() : this.fail(error));
  }

  private overtake(): void {
    this.turn++;
    this.watch.foreign = false;
    this.watch.abandon();
  }

  private recover(ex: ServerEx, isNew: boolean): void {
    const handler = this.handlers?.shift();
    if (!handler && this.host && this.mount.options.forwardErrors) {
      this.watch.active = false;
      return this.host.forward(ex);
    }
    if (isNew && ex.statusCode >= 500) this.report(ex);
    this.step(
      () => {
        prepareForError(this.res, ex);
        return (handler ?? builtInErrorHandler).action(ex, this.bundle);
      },
      (value) => this.respond(value),
    );
  }

  private respond(payload: unknown): void {
    const { res } = this;
    if (payload === undefined) {
      if (this.route?.method === 'OPTIONS' && !res.headersSent) res.setHeader('Content-Length', 0);
      res.end();
    } else {
      this.step(
        () => render(payload, this.plan, this.path, this.bundle, this.mount.options.etag === true),
        () => res.end(),
      );
    }
  }

  /** Does one piece of users' work, and calls `then` with its result unless the request is settled by then. */
  private step(work: () => unknown, then: (value: unknown) => void): void {
    const { turn } = this;
    let result: unknown;
    try {
      this.watch.refresh();
      result = work();
      if (isThenable(result)) {
        return void Promise.resolve(result).then(
          (value) => this.inScope(() => this.proceed(turn, value, then)),
          (error) => this.inScope(() => this.stumble(turn, error)),
        );
      }
    } catch (error) {
      return this.stumble(turn, error);
    }
    this.proceed(turn, result, then);
  }

  private proceed(turn: number, value: unknown, then: (value: unknown) => void): void {
    try {
      // `({ res }) => res.setHeader(...)` returns the response by accident.
      const result = value === this.res ? undefined : value;
      if (turn !== this.turn || this.watch.finished) freeWithResponse(result, this.res);
      else if (this.watch.busy) this.watch.whenIdle(() => this.proceed(turn, result, then));
      else then(result);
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
