import { ServerResponse, type OutgoingHttpHeader } from 'node:http';
import { isExpressMethod, type Method, type MethodName, type Methods } from '../express/own-methods';
import { Pending } from './pending';

/** Whose turn it is to write the response. */
export type Writer = 'arbor' | 'middleware' | 'host';

/** How far the response has got. It is `given` once `res.json` or the like was called, though a wrapper may defer `end`. */
type Progress = 'open' | 'given' | 'ended';

/** The mount that has the response now, or had it last. */
export interface WatchOwner {
  readonly writer: Writer;
  /** Whether a body with no type gets `text/plain`. */
  readonly addsDefaultType: boolean;
  /** Takes an error that may still be sent as the response. */
  fail(error: unknown): void;
  /** Takes an error that comes too late to be sent. */
  logLateError(error: unknown): void;
}

type Call = (this: ResponseWatch, method: Method, args: unknown[]) => unknown;

/** Express's own methods as last seen. A watch starts from a copy, which has every key so that V8 never has to grow it. */
const lastOwn: Partial<Methods> = { end: undefined, writeHead: undefined, render: undefined, sendFile: undefined };

const TOO_LATE =
  'An action answered after the response had ended, so that answer was dropped. A response ends when its actions ' +
  'do: return a promise that settles after the callback, or wrap the old handler in fromExpress()';

/**
 * Knows how far a response has got, and drops a second answer. Node's own flags don't tell, as middleware such as
 * compression defers `end`. A request has one watch, which wraps only the methods that could hide an answer.
 */
export class ResponseWatch {
  /** Set once the response is watched. */
  pending: Pending | undefined;
  private progress: Progress = 'open';
  /** What happens to a second response. It often comes from a callback, where a throw would end the process. */
  private secondAnswer: 'throws' | 'is dropped' | 'was dropped' = 'throws';
  private hadMiddleware = false;
  private calls = 0;
  /** Each method as the watch has left it. Other code may have replaced one since. */
  private readonly seen: Partial<Methods> = { ...lastOwn };
  private ending: { status: number; isEmpty: boolean } | undefined;

  constructor(
    readonly res: ServerResponse,
    public owner: WatchOwner,
  ) {}

  /** Whether any code has sent a response, though middleware may still be holding it back. */
  get isAnswered(): boolean {
    return this.progress !== 'open' || this.res.writableEnded;
  }

  /** Grows with each attempt to answer, so that a step's own answer can be told from an earlier one. */
  get attempts(): number {
    return this.res.writableEnded ? this.calls + 1 : this.calls;
  }

  /** Whether the response was answered after `attempts` was read. A guard may run while an earlier answer is on its way. */
  wasAnsweredSince(attempts: number): boolean {
    return this.isAnswered && this.attempts !== attempts;
  }

  /** Whether `end` was called. */
  get isEnded(): boolean {
    return this.progress === 'ended' || this.res.writableEnded;
  }

  /** Whether it is too late for another status. */
  get hasStarted(): boolean {
    return this.res.headersSent || this.isEnded;
  }

  /** Watches all that can be done to the response. Call it again after middleware, which may wrap or add methods. */
  watch(): void {
    const res = this.res as unknown as Methods;
    this.listen();
    const isEndVisible = res.end === ServerResponse.prototype.end && !this.isAnswered;
    if (!isEndVisible || this.owner.addsDefaultType || this.dropsLater) this.wrapEnd();
    // Each is named, since V8 is slow with a computed name, and this runs before every step.
    const { seen } = this;
    if (res.json !== seen.json) seen.json = this.watchAnswering('json', res.json);
    if (res.jsonp !== seen.jsonp) seen.jsonp = this.watchAnswering('jsonp', res.jsonp);
    if (res.send !== seen.send) seen.send = this.watchAnswering('send', res.send);
    if (res.sendStatus !== seen.sendStatus) seen.sendStatus = this.watchAnswering('sendStatus', res.sendStatus);
    if (res.redirect !== seen.redirect) seen.redirect = this.watchAnswering('redirect', res.redirect);
    if (res.render !== seen.render) seen.render = res.render = this.wrap('render', res.render, this.callDeferring);
    if (res.sendFile !== seen.sendFile)
      seen.sendFile = res.sendFile = this.wrap('sendFile', res.sendFile, this.callDeferring);
  }

  /** Notes that middleware gets the response. Middleware calls `next` when it is done, so it may go unwatched. */
  onMiddleware({ mustWatch }: { mustWatch: boolean }): void {
    this.hadMiddleware = true;
    if (mustWatch || this.pending) this.watch();
  }

  /** Drops any response after the one that is about to be sent. Middleware may follow an empty one with its own, from a callback. */
  dropLaterAnswers(isEmpty: boolean): void {
    if (this.progress === 'ended') return;
    if (this.secondAnswer === 'throws') this.secondAnswer = 'is dropped';
    const isShared = this.pending || (this.hadMiddleware && isEmpty);
    if (isShared || this.res.headersSent) this.wrapEnd();
  }

  /** Drops any response after a reply. A reply has nearly always ended by now, and has been spared the wrappers. */
  onReplySent(isEmpty: boolean): void {
    this.secondAnswer = 'is dropped';
    if (this.res.writableEnded) this.ending ??= { status: this.res.statusCode, isEmpty };
    if (this.pending) this.wrapEnd();
  }

  /** Makes a second response throw again. Dropping only its headers would append its body to a half-sent one. */
  refuseLaterAnswers(): void {
    this.secondAnswer = 'throws';
  }

  /** Forgets a response that has not been ended, so that an error response can take its place. */
  reopen(): void {
    this.pending?.cancel();
    if (this.progress === 'given') this.progress = 'open';
  }

  private get dropsLater(): boolean {
    return this.secondAnswer !== 'throws';
  }

  private listen(): void {
    if (this.pending) return;
    const { res } = this;
    const pending = (this.pending = new Pending(res, (error) => this.owner.fail(error)));
    res.on('pipe', (source) => {
      const { writer } = this.owner;
      this.calls++;
      if (writer !== 'host') pending.pipe(source, () => !this.isAnswered, { isOurs: writer === 'arbor' });
    });
    // A write after the end is emitted here, and would otherwise be an uncaught exception.
    res.prependListener('error', (error) => {
      if (this.owner.writer !== 'arbor' && res.listenerCount('error') > 1) return;
      if (res.writableEnded) this.owner.logLateError(error);
      else this.owner.fail(error);
    });
  }

  private wrapEnd(): void {
    this.listen();
    const res = this.res as unknown as Methods;
    const { seen } = this;
    if (res.end !== seen.end) seen.end = res.end = this.wrap('end', res.end, this.callEnd);
    if (!res.headersSent && res.writeHead !== seen.writeHead)
      seen.writeHead = res.writeHead = this.wrap('writeHead', res.writeHead, this.callWriteHead);
    this.muteWhatWasSent();
  }

  /** Wraps a method that answers, unless it is Express's own, which ends the response before it returns. */
  private watchAnswering(name: MethodName, method: Method): Method {
    const res = this.res as unknown as Methods;
    if (isExpressMethod(res, name, method)) return (lastOwn[name] = method);
    return method && (res[name] = this.wrap(name, method, this.callAnswering));
  }

  /** An inherited method is looked up at each call, because a sub-app gives the response other methods. */
  private wrap(name: string, method: Method, call: Call): Method {
    const { res } = this;
    if (typeof method !== 'function') return method;
    const inherited: Methods = Object.getPrototypeOf(res);
    return (...args) => call.call(this, method === inherited[name] ? Object.getPrototypeOf(res)[name] : method, args);
  }

  private callEnd(end: Method, args: unknown[]): unknown {
    const { res, ending } = this;
    const isEmpty = !args[0] || typeof args[0] === 'function';
    if (this.dropsLater && res.writableEnded) {
      // `res.json(value).end()` is a habit, and no second answer.
      return isEmpty && ending?.isEmpty === false && ending.status === res.statusCode ? res : this.drop();
    }
    this.ending = { status: res.statusCode, isEmpty: this.progress === 'ended' ? ending!.isEmpty : isEmpty };
    this.calls++;
    const result = end.apply(res, args);
    // Only now: an `end` that threw has finished nothing.
    this.progress = 'ended';
    if (res.writableEnded) this.muteWhatWasSent();
    return result;
  }

  private callWriteHead(writeHead: Method, args: unknown[]): unknown {
    const { res } = this;
    if (res.headersSent && this.dropsLater) return this.drop();
    if (!res.headersSent && this.owner.writer !== 'host') this.completeHeaders(args);
    const result = writeHead.apply(res, args);
    this.muteWhatWasSent();
    return result;
  }

  private callAnswering(method: Method, args: unknown[]): unknown {
    const wasOpen = this.progress === 'open' && this.owner.writer !== 'host';
    this.calls++;
    if (wasOpen) this.progress = 'given';
    try {
      return method.apply(this.res, args);
    } catch (error) {
      if (wasOpen && this.progress === 'given') this.progress = 'open';
      throw error;
    }
  }

  private callDeferring(method: Method, args: unknown[]): unknown {
    this.calls++;
    return this.owner.writer === 'host' ? method.apply(this.res, args) : this.pending!.call(method, args);
  }

  private completeHeaders(args: unknown[]): void {
    const { res } = this;
    const isEmpty = this.ending?.isEmpty;
    if (Array.isArray(args.at(-1))) setHeaderList(res, args.pop() as unknown[]);
    // A late response came while middleware held our empty one back. The late Content-Length would keep the client waiting.
    const wasOverwritten = this.dropsLater && this.progress === 'ended' && isEmpty && res.req.method !== 'HEAD';
    if (wasOverwritten && Number(res.getHeader('content-length')) > 0) res.removeHeader('Content-Length');

    const status = args[0] as number;
    const hasNoBody = isEmpty || status === 204 || status === 205 || (status >= 300 && status < 400);
    const needsType = this.owner.addsDefaultType && this.owner.writer === 'arbor' && !hasNoBody;
    if (needsType && !res.hasHeader('content-type')) res.setHeader('Content-Type', 'text/plain');
  }

  // Ignores header changes only once the headers are sent: middleware that holds them back must be able to change them.
  private muteWhatWasSent(): void {
    if (!this.dropsLater || !this.res.headersSent) return;
    const res = this.res as unknown as Methods;
    const drop = (): unknown => this.drop();
    res.writeHead = res.setHeader = res.setHeaders = res.appendHeader = res.removeHeader = drop;
    if (this.res.writableEnded) res.write = drop;
  }

  private drop(): ServerResponse {
    if (!this.dropsLater) throw headersSentError();
    this.calls++;
    const isFirst = this.secondAnswer === 'is dropped';
    this.secondAnswer = 'was dropped';
    if (isFirst) this.owner.logLateError(new Error(TOO_LATE));
    return this.res;
  }
}

/** The error that Node throws for a header that is set too late. */
export function headersSentError(): Error {
  const error = new Error('Cannot set headers after they are sent to the client');
  return Object.assign(error, { code: 'ERR_HTTP_HEADERS_SENT' });
}

/** Node reads a list of headers in full only while none is set, and the default type would be one. */
function setHeaderList(res: ServerResponse, list: unknown[]): void {
  const flat = (Array.isArray(list[0]) ? list.flat() : list) as OutgoingHttpHeader[];
  if (flat.length % 2 !== 0) throw new TypeError('The list of headers must have a value for each name');
  for (let at = 0; at < flat.length; at += 2) res.removeHeader(flat[at] as string);
  for (let at = 0; at < flat.length; at += 2) res.appendHeader(flat[at] as string, flat[at + 1] as string);
}
