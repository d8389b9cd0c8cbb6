import type { ServerResponse } from 'node:http';
import { finished, type Readable } from 'node:stream';
import { setImmediate } from 'node:timers';
import { invalidStatus } from '../http/status';

type Method = (...args: unknown[]) => unknown;
type Patchable = Record<'end' | 'writeHead', Method> & Partial<Record<'render' | 'sendFile', Method>>;

const ignore = (): void => undefined;

/**
 * Knows whether a response is finished, or still being produced by something that an action started.
 * Node's own flags don't tell: middleware defers `end`, and `pipe` and `res.render` return early.
 */
export class ResponseWatch {
  /** Off once the request is back with the host. */
  active = true;
  /** On while wrapped middleware runs: its answers leave as they would have on Express. */
  foreign = false;
  private ended = false;
  private empty = false;
  private end: Method | undefined;
  private seesExpress = false;
  private holds: Set<() => void> | undefined;
  private onReleased: (() => void) | undefined;

  constructor(
    private readonly res: ServerResponse,
    private readonly fail: (error: unknown) => void,
  ) {
    res.on('pipe', (source) => this.watchPipe(source));
    // A write after the end is emitted here, and would otherwise be an uncaught exception.
    res.on('error', fail);
  }

  /** Whether `end` was called, even if middleware has yet to pass it on. */
  get finished(): boolean {
    return this.ended || this.res.writableEnded;
  }

  /** Whether a pipe, view or file is still on its way. */
  get busy(): boolean {
    return this.holds !== undefined && this.holds.size > 0;
  }

  /** Calls back when no longer busy. */
  whenIdle(callback: () => void): void {
    this.onReleased = callback;
  }

  /** Stops waiting, and keeps piped data out of the error response that follows. */
  abandon(): void {
    const holds = [...(this.holds ?? [])];
    this.holds = this.onReleased = undefined;
    for (const cancel of holds) cancel();
  }

  /** Called before each step, because middleware may have wrapped `end` again, or added Express's methods. */
  refresh(): void {
    const res = this.res as unknown as Patchable;
    if (res.end !== this.end) this.wrapEnd(res);
    if (!this.seesExpress && res.render && res.sendFile) {
      this.seesExpress = true;
      res.render = this.holding(res.render);
      res.sendFile = this.holding(res.sendFile);
    }
  }

  private wrapEnd(res: Patchable): void {
    const { end, writeHead } = res;
    res.end = this.end = (...args) => {
      if (!this.ended) this.empty = !args[0] || typeof args[0] === 'function';
      const result = end.apply(res, args);
      // Only now: an `end` that threw has finished nothing.
      this.ended = true;
      return result;
    };
    res.writeHead = (...args) => {
      if (this.active) this.beforeHeaders(args[0] as number);
      return writeHead.apply(res, args);
    };
  }

  private beforeHeaders(status: number): void {
    const { res } = this;
    if (res.headersSent) return;
    if (this.empty || this.foreign || status === 204 || (status >= 300 && status < 400)) return;
    if (!res.hasHeader('content-type')) res.setHeader('Content-Type', 'text/plain');
  }

  private hold(cancel: () => void): () => void {
    const holds = (this.holds ??= new Set()).add(cancel);
    return () => {
      if (!holds.delete(cancel) || this.busy) return;
      const callback = this.onReleased;
      this.onReleased = undefined;
      if (!this.res.destroyed) callback?.();
    };
  }

  private holding(method: Method): Method {
    return (...args) => {
      if (!this.active) return method.apply(this.res, args);
      const release = this.hold(() => undefined);
      const callback = args.at(-1);
      if (typeof callback === 'function') {
        args[args.length - 1] = (...results: unknown[]): void => {
          try {
            callback(...results);
          } catch (error) {
            this.fail(error);
          }
          release();
        };
      }
      try {
        return method.apply(this.res, args);
      } catch (error) {
        release();
        throw error;
      }
    };
  }

  private watchPipe(source: Readable): void {
    if (!this.active) return;
    const { res } = this;
    const release = this.hold(() => source.unpipe?.(res));
    // Deferred, so that the action's own listeners act first.
    const settle = (error?: Error | null): void =>
      void setImmediate(() => {
        if (error && !res.destroyed && !this.finished) this.fail(error);
        release();
      });
    const stop = finished(source, { writable: false }, settle);
    const onUnpipe = (unpiped: Readable): void => {
      if (unpiped !== source) return;
      // The source may outlive this response, and must not keep it in memory.
      res.off('unpipe', onUnpipe);
      stop();
      if (source.listenerCount('error') === 0) source.on('error', ignore);
      settle();
    };
    res.on('unpipe', onUnpipe);
    const invalid = invalidStatus(res);
    if (invalid) this.fail(invalid);
  }
}
