import { ServerResponse, type OutgoingHttpHeader } from 'node:http';
import { Pending } from './pending';
import { isPlainJson, sendJsonText } from './plain-send';
import { unwrap, wrap, type Method, type Methods } from './wrappers';

/** Whose turn it is to write the response. */
export type Writer = 'arbor' | 'middleware' | 'host';

/** How far the answer has got. It is `given` once `res.json` or the like was called, though a wrapper may defer `end`. */
type Progress = 'open' | 'given' | 'ended';

/** Whom a watch tells of what it sees. */
export interface WatchOwner {
  /** Called once, when someone else first gets hold of the response. */
  onWatch(): void;
  /** An error that the response may still take. */
  fail(error: unknown): void;
  /** One that it can't. */
  report(error: unknown): void;
}

// Last wrapped first, which is the order in which V8 removes properties fastest.
const WATCHED = ['sendFile', 'render', 'redirect', 'sendStatus', 'send', 'jsonp', 'json', 'writeHead', 'end'];

const TOO_LATE =
  'An action answered after the response had ended, so that answer was dropped. A response ends when its actions ' +
  'do: return a promise that settles after the callback, or wrap the old handler in fromExpress()';

/**
 * Knows whose a response is and how far it has got, and drops a second answer. Node's own flags don't tell, as
 * compression defers `end`. It wraps methods only once user code has had the response, which gains 13% on node:http.
 */
export class ResponseWatch {
  writer: Writer = 'arbor';
  /** There once the response is watched. */
  pending: Pending | undefined;
  private progress: Progress = 'open';
  /** What becomes of a second answer. From a callback, where it often comes, a throw would end the process. */
  private secondAnswer: 'throws' | 'is dropped' | 'was dropped' = 'throws';
  private hadMiddleware = false;
  private ending: { status: number; isEmpty: boolean } | undefined;

  constructor(
    readonly res: ServerResponse,
    private readonly owner: WatchOwner,
    /** Whether a body with no type gets `text/plain`. */
    private readonly addsType: boolean,
  ) {}

  /** Whether someone has given the answer, though it may not have left yet. */
  get isAnswered(): boolean {
    return this.progress !== 'open' || this.res.writableEnded;
  }

  /** Whether that is so, or a view, file or pipe is on its way to be the answer. */
  get isTaken(): boolean {
    return this.isAnswered || this.pending?.isBusy === true;
  }

  /** Notes an answer through a test's hand-made response, whose methods are not watched. */
  noteAnswer(): void {
    this.progress = 'given';
  }

  /** Whether `end` was called. */
  get isEnded(): boolean {
    return this.progress === 'ended' || this.res.writableEnded;
  }

  /** Whether it is too late for another status. */
  get hasBegun(): boolean {
    return this.res.headersSent || this.isEnded;
  }

  /** Watches all that can be done to the response. Call it again after middleware, which may wrap or add methods. */
  watch(): void {
    this.wrapEnd();
    const res = this.res as unknown as Methods;
    res.json &&= wrap(this, 'json', res.json, this.callJson);
    res.jsonp &&= wrap(this, 'jsonp', res.jsonp, this.callAnswering);
    res.send &&= wrap(this, 'send', res.send, this.callAnswering);
    res.sendStatus &&= wrap(this, 'sendStatus', res.sendStatus, this.callAnswering);
    res.redirect &&= wrap(this, 'redirect', res.redirect, this.callAnswering);
    res.render &&= wrap(this, 'render', res.render, this.callDeferring);
    res.sendFile &&= wrap(this, 'sendFile', res.sendFile, this.callDeferring);
  }

  /** Gives the response back to the host, with the methods that it came with, unless a late answer must be dropped. */
  giveToHost(): void {
    this.writer = 'host';
    if (this.pending && !this.dropsLater) for (const name of WATCHED) unwrap(this, name);
  }

  /** Gives the response to middleware. That calls `next` when it is done, so only a wrapper can hide its answer. */
  giveToMiddleware(isWatched: boolean): void {
    this.writer = 'middleware';
    this.hadMiddleware = true;
    if (!isWatched && !this.pending) return;
    this.listen();
    if (this.isWrapped) this.watch();
  }

  /** Says that the answer to come is the last. An empty one may be followed by middleware's own, from a callback. */
  dropLaterAnswers(isEmpty: boolean): void {
    if (this.progress === 'ended') return;
    if (this.secondAnswer === 'throws') this.secondAnswer = 'is dropped';
    const isShared = (this.pending && this.isWrapped) || (this.hadMiddleware && isEmpty);
    if (isShared || this.res.headersSent) this.wrapEnd();
  }

  /** Lets a second answer throw again. To drop only its headers would add its body to a half-sent one. */
  refuseLaterAnswers(): void {
    this.secondAnswer = 'throws';
  }

  /** Forgets an answer that has not been ended, so that an error's can take its place. */
  reopen(): void {
    this.pending?.cancel();
    if (this.progress === 'given') this.progress = 'open';
  }

  private get isWrapped(): boolean {
    const { res } = this;
    return res.end !== ServerResponse.prototype.end || Object.hasOwn(res, 'json') || Object.hasOwn(res, 'send');
  }

  private get dropsLater(): boolean {
    return this.secondAnswer !== 'throws';
  }

  private listen(): void {
    if (this.pending) return;
    const { res, owner } = this;
    const pending = (this.pending = new Pending(res, (error) => owner.fail(error)));
    owner.onWatch();
    res.on('pipe', (source) => this.writer !== 'host' && pending.pipe(source, () => !this.isAnswered));
    // A write after the end is emitted here, and would otherwise be an uncaught exception.
    res.on('error', (error) => (res.writableEnded ? owner.report(error) : owner.fail(error)));
  }

  private wrapEnd(): void {
    this.listen();
    const res = this.res as unknown as Methods;
    res.end &&= wrap(this, 'end', res.end, this.callEnd);
    res.writeHead &&= wrap(this, 'writeHead', res.writeHead, this.callWriteHead);
    this.muteHeadersOnceSent();
  }

  private callEnd(end: Method, args: unknown[]): unknown {
    const { res, ending } = this;
    const isEmpty = !args[0] || typeof args[0] === 'function';
    if (this.dropsLater && res.writableEnded) {
      // `res.json(value).end()` is a habit, and no second answer.
      return isEmpty && ending?.isEmpty === false && ending.status === res.statusCode ? res : this.drop();
    }
    this.ending = { status: res.statusCode, isEmpty: this.progress === 'ended' ? ending!.isEmpty : isEmpty };
    const result = end.apply(res, args);
    // Only now: an `end` that threw has finished nothing.
    this.progress = 'ended';
    if (this.dropsLater && res.writableEnded) (res as unknown as Methods).write = this.drop.bind(this);
    return result;
  }

  private callWriteHead(writeHead: Method, args: unknown[]): unknown {
    const { res } = this;
    if (res.headersSent && this.dropsLater) return this.drop();
    if (!res.headersSent && this.writer !== 'host') this.completeHeaders(args);
    const result = writeHead.apply(res, args);
    this.muteHeadersOnceSent();
    return result;
  }

  private callAnswering(method: Method, args: unknown[]): unknown {
    const wasOpen = this.progress === 'open';
    if (wasOpen) this.progress = 'given';
    try {
      return method.apply(this.res, args);
    } catch (error) {
      if (wasOpen && this.progress === 'given') this.progress = 'open';
      throw error;
    }
  }

  // Error middleware calls `res.json` after an action has thrown. To give it the shortcut too gains 8% for such a route.
  private callJson(json: Method, args: unknown[]): unknown {
    if (args.length !== 1 || !isPlainJson(this.res, json)) return this.callAnswering(json, args);
    return this.callAnswering((value) => sendJsonText(JSON.stringify(value), this.res), args);
  }

  private callDeferring(method: Method, args: unknown[]): unknown {
    return this.writer === 'host' ? method.apply(this.res, args) : this.pending!.call(method, args);
  }

  private completeHeaders(args: unknown[]): void {
    const { res } = this;
    const isEmpty = this.ending?.isEmpty;
    if (Array.isArray(args.at(-1))) setHeaderList(res, args.pop() as unknown[]);
    // A late answer came while middleware held our empty one back. Its length would keep the client waiting.
    const wasOverwritten = this.dropsLater && this.progress === 'ended' && isEmpty && res.req.method !== 'HEAD';
    if (wasOverwritten && Number(res.getHeader('content-length')) > 0) res.removeHeader('Content-Length');

    const status = args[0] as number;
    const hasNoBody = isEmpty || status === 204 || status === 205 || (status >= 300 && status < 400);
    const needsType = this.addsType && this.writer === 'arbor' && !hasNoBody;
    if (needsType && !res.hasHeader('content-type')) res.setHeader('Content-Type', 'text/plain');
  }

  // No sooner: middleware that holds the headers back must still be able to change them.
  private muteHeadersOnceSent(): void {
    if (!this.dropsLater || !this.res.headersSent) return;
    const res = this.res as unknown as Methods;
    res.setHeader = res.setHeaders = res.appendHeader = res.removeHeader = this.drop.bind(this);
  }

  private drop(): ServerResponse {
    if (!this.dropsLater) throw headersSentError();
    const isFirst = this.secondAnswer === 'is dropped';
    this.secondAnswer = 'was dropped';
    if (isFirst) this.owner.report(new Error(TOO_LATE));
    return this.res;
  }
}

/** What Node throws at a header that comes too late. */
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
