// `pipe`, `res.render` and `res.sendFile` return before they have written. A step that starts one must be waited for,
// or the pipeline would take its silence for "go on" and end the response.
import type { ServerResponse } from 'node:http';
import { finished, type Readable } from 'node:stream';
import { ignore, nextTurn } from '../errors/promises';
import type { Method, Methods } from '../express/own-methods';

/** The pipes, views and files that are still being written to a response. */
export class Pending {
  /** For each pending output, the function that cancels it. */
  private work: (() => void)[] = [];
  private waiting: (() => void)[] = [];

  constructor(
    private readonly res: ServerResponse,
    private readonly onError: (error: unknown) => void,
  ) {}

  get isBusy(): boolean {
    return this.work.length > 0;
  }

  /** Stops waiting, and keeps piped data out of the error response that follows. */
  cancel(): void {
    const { work } = this;
    this.work = [];
    for (const cancel of work) cancel();
    if (this.waiting.length > 0) this.wake();
  }

  /** Calls back once nothing is pending any more, or the response has closed. */
  whenIdle(callback: () => void): void {
    if (this.res.destroyed) return callback();
    if (this.waiting.push(callback) === 1) this.res.once('close', this.wake);
  }

  private readonly wake = (): void => {
    this.res.off('close', this.wake);
    for (const callback of this.waiting.splice(0)) callback();
  };

  /** Calls a method such as `res.render`, which is done when it calls back or ends the response. */
  call(method: Method, args: unknown[]): unknown {
    const done = this.add(() => undefined);
    const callback = args.at(-1);
    if (typeof callback === 'function') {
      args[args.length - 1] = (...results: unknown[]): void => {
        try {
          callback(...results);
        } catch (error) {
          this.onError(error);
        }
        done();
      };
    }
    try {
      return method.apply(this.res, args);
    } catch (error) {
      done();
      throw error;
    }
  }

  /**
   * Tracks a stream that was piped into the response. The stream's error is reported while `isOpen` returns true.
   * Middleware that listens for that error handles it alone, as on Express.
   */
  pipe(source: Readable, isOpen: () => boolean, { isOurs }: { isOurs: boolean }): void {
    const { res } = this;
    const cancel = (): void => void source.unpipe?.(res);
    const done = this.add(cancel);
    let isHandled = false;
    // This listener runs first, so that it still counts one that was added by `once`. Two of the listeners are Arbor's.
    const countListeners = (): void => void (isHandled = !isOurs && source.listenerCount('error') > 2);
    source.prependListener('error', countListeners);
    // Deferred, so that the action's own listeners act first.
    const settle = (error?: Error | null): void =>
      nextTurn(() => {
        if (error && !isHandled && !res.destroyed && isOpen()) this.onError(error);
        done();
      });
    const stop = finished(source, { writable: false }, settle);
    const onUnpipe = (unpiped: Readable): void => {
      if (unpiped !== source) return;
      // The source may outlive this response, and must not keep it in memory.
      res.off('unpipe', onUnpipe);
      stop();
      source.off('error', countListeners);
      if (source.listenerCount('error') === 0) source.on('error', ignore);
      settle();
    };
    res.on('unpipe', onUnpipe);
    for (const name of ['write', 'end']) this.catchThrows(name, cancel);
  }

  // A pipe writes from a listener, where a throw for a bad status or header would end the process.
  private catchThrows(name: string, pipe: () => void): void {
    const res = this.res as unknown as Methods;
    const method = res[name];
    const catching: Method = (...args) => {
      try {
        return method.apply(res, args);
      } catch (error) {
        if (!this.work.includes(pipe)) throw error;
        this.onError(error);
        return false;
      }
    };
    res[name] = catching;
  }

  private add(cancel: () => void): () => void {
    this.work.push(cancel);
    return () => {
      if (!this.work.includes(cancel)) return;
      this.work = this.work.filter((each) => each !== cancel);
      if (!this.isBusy) this.wake();
    };
  }
}
