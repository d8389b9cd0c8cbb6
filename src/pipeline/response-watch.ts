import { ServerResponse, type OutgoingHttpHeader } from 'node:http';
import { finished, type Readable } from 'node:stream';
import { nextTurn } from '../http/next-turn';
import type { Exchange } from './exchange';
import { report } from './report';

type Method = (...args: unknown[]) => unknown;
type Patchable = Record<string, Method | undefined>;

const ignore = (): void => undefined;
const TOO_LATE =
  'An action answered after the response had ended, so that answer was dropped. A response ends when its actions ' +
  'do: return a promise that settles after the callback, or wrap the old handler in fromExpress()';

/**
 * Knows whether a response is finished, or still being produced by something that an action started.
 * Node's own flags don't tell: middleware defers `end` and `json`, and `pipe` and `res.render` return early.
 */
export class ResponseWatch {
  /** Whether `end` was called, even if middleware has yet to pass it on. */
  ended = false;
  /** Whether that, or another method that gives the whole answer, was called. */
  answered = false;
  private readonly res: ServerResponse;
  /** On while wrapped middleware runs: its answers leave as they would have on Express. */
  private foreign = false;
  private sealed = false;
  private empty = false;
  /** The status when `end` was called. */
  private status = 0;
  private wasLate = false;
  private end: Method | undefined = undefined;
  private patched: Patchable | undefined = undefined;
  private holds: Set<() => void> | undefined = undefined;
  private onReleased: (() => void) | undefined = undefined;

  constructor(private readonly exchange: Exchange) {
    const res = (this.res = exchange.host.res);
    res.on('pipe', (source) => this.watchPipe(source));
    // A write after the end is emitted here, and would otherwise be an uncaught exception.
    res.on('error', (error) => (res.writableEnded ? report(exchange, error) : exchange.fail(error)));
  }

  /** Whether a pipe, view or file is still on its way. */
  get busy(): boolean {
    return this.holds !== undefined && this.holds.size > 0;
  }

  /** Whether someone has wrapped a method that answers, and so may put an answer off. */
  get isWrapped(): boolean {
    const { res } = this;
    return res.end !== ServerResponse.prototype.end || Object.hasOwn(res, 'json') || Object.hasOwn(res, 'send');
  }

  /** Says whether wrapped middleware has the response. */
  setForeign(foreign: boolean): void {
    this.foreign = foreign;
    // Middleware says by itself when it is done, so its answer can hide only behind a wrapper that puts it off.
    if (foreign && this.isWrapped) this.refresh();
  }

  /** Calls back when no longer busy. */
  whenIdle(callback: () => void): void {
    this.onReleased = callback;
  }

  /** Stops waiting, and keeps piped data out of the error response that follows. */
  abandon(): void {
    const holds = [...(this.holds ?? [])];
    this.holds = this.onReleased = undefined;
    this.answered = this.ended;
    for (const cancel of holds) cancel();
  }

  /** Says that Arbor chooses the answer. Another one, from a callback where no throw can be caught, is then dropped. */
  seal(): void {
    if (this.sealed || this.ended) return;
    this.sealed = true;
    if (!this.end) this.wrapEnd(this.res as unknown as Patchable);
    if (this.res.headersSent) this.muteHeaders();
  }

  /** Lets a second answer throw again. Dropping only its headers would add its body to a half-sent one. */
  unseal(): void {
    this.sealed = false;
  }

  /** Called before each step, because middleware may have wrapped a method again, or added Express's. */
  refresh(): void {
    const res = this.res as unknown as Patchable;
    if (res.end !== this.end) this.wrapEnd(res);
    const { answering, holding } = this.exchange.host.responseMethods;
    for (const name of answering) this.wrap(name, this.answering);
    for (const name of holding) this.wrap(name, this.holding);
  }

  private wrap(name: string, wrapper: (this: ResponseWatch, method: Method) => Method): void {
    const res = this.res as unknown as Patchable;
    const method = res[name];
    const patched = (this.patched ??= {});
    if (method && method !== patched[name]) res[name] = patched[name] = wrapper.call(this, method);
  }

  // V8 puts a function that is assigned straight to a property in old space, where it would keep its request alive.
  private wrapEnd(res: Patchable): void {
    const { end, writeHead } = res as Record<string, Method>;
    const watchedEnd: Method = (...args) => {
      const isEmpty = !args[0] || typeof args[0] === 'function';
      // `res.json(value).end()` is a habit, and no second answer.
      if (this.sealed && this.res.writableEnded)
        return isEmpty && !this.empty && this.res.statusCode === this.status ? res : this.dropLate();
      if (!this.ended) this.empty = isEmpty;
      this.status = this.res.statusCode;
      const result = end.apply(res, args);
      // Only now: an `end` that threw has finished nothing.
      this.ended = this.answered = true;
      if (this.sealed && this.res.writableEnded) res.write = this.dropLate.bind(this);
      return result;
    };
    const watchedWriteHead: Method = (...args) => {
      const isFirst = !this.res.headersSent;
      if (!isFirst && this.sealed) return this.dropLate();
      if (isFirst && this.exchange.active) this.beforeHeaders(args);
      const result = writeHead.apply(res, args);
      // Middleware that holds the headers back must still be able to change them.
      if (this.sealed && this.res.headersSent) this.muteHeaders();
      return result;
    };
    res.end = this.end = watchedEnd;
    res.writeHead = watchedWriteHead;
  }

  private beforeHeaders(args: unknown[]): void {
    const { res } = this;
    if (Array.isArray(args.at(-1))) setHeaderList(res, args.pop() as unknown[]);
    // A late answer came while middleware held our empty one back. Its length would keep the client waiting.
    if (
      this.sealed &&
      this.ended &&
      this.empty &&
      res.req.method !== 'HEAD' &&
      Number(res.getHeader('content-length')) > 0
    ) {
      res.removeHeader('Content-Length');
    }
    const status = args[0] as number;
    const hasNoBody = this.empty || status === 204 || status === 205 || (status >= 300 && status < 400);
    if (hasNoBody || this.foreign || !this.exchange.host.ways.addsDefaults) return;
    if (!res.hasHeader('content-type')) res.setHeader('Content-Type', 'text/plain');
  }

  private muteHeaders(): void {
    const res = this.res as unknown as Patchable;
    res.setHeader = res.setHeaders = res.appendHeader = res.removeHeader = this.dropLate.bind(this);
  }

  private dropLate(): ServerResponse {
    if (!this.sealed) {
      throw Object.assign(new Error('Cannot set headers after they are sent to the client'), {
        code: 'ERR_HTTP_HEADERS_SENT',
      });
    }
    if (!this.wasLate) {
      this.wasLate = true;
      report(this.exchange, new Error(TOO_LATE));
    }
    return this.res;
  }

  private answering(method: Method): Method {
    return (...args) => {
      const { answered } = this;
      this.answered = true;
      try {
        return method.apply(this.res, args);
      } catch (error) {
        this.answered = answered || this.ended;
        throw error;
      }
    };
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
      if (!this.exchange.active) return method.apply(this.res, args);
      const release = this.hold(() => undefined);
      const callback = args.at(-1);
      if (typeof callback === 'function') {
        args[args.length - 1] = (...results: unknown[]): void => {
          try {
            callback(...results);
          } catch (error) {
            this.exchange.fail(error);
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
    const { res, exchange } = this;
    if (!exchange.active) return;
    const cancel = (): void => void source.unpipe?.(res);
    const isPiping = (): boolean => this.holds?.has(cancel) === true;
    const release = this.hold(cancel);
    // Deferred, so that the action's own listeners act first.
    const settle = (error?: Error | null): void =>
      nextTurn(() => {
        if (error && !res.destroyed && !exchange.answered) exchange.fail(error);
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
    this.catchWrites('write', isPiping);
    this.catchWrites('end', isPiping);
  }

  // A pipe writes from a listener, where a throw for a bad status or header would end the process.
  private catchWrites(name: 'write' | 'end', isPiping: () => boolean): void {
    const res = this.res as unknown as Patchable;
    const method = res[name]!;
    const catching: Method = (...args) => {
      if (!isPiping()) return method.apply(res, args);
      try {
        return method.apply(res, args);
      } catch (error) {
        this.exchange.fail(error);
        return false;
      }
    };
    res[name] = catching;
  }
}

/** Node reads a list of headers in full only while none is set, and the default type would be one. */
function setHeaderList(res: ServerResponse, list: unknown[]): void {
  const flat = (Array.isArray(list[0]) ? list.flat() : list) as OutgoingHttpHeader[];
  if (flat.length % 2 !== 0) throw new TypeError('The list of headers must have a value for each name');
  for (let at = 0; at < flat.length; at += 2) res.removeHeader(flat[at] as string);
  for (let at = 0; at < flat.length; at += 2) res.appendHeader(flat[at] as string, flat[at + 1] as string);
}
