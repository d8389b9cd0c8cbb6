import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import type { Query, RouteLabel } from '../model/bundle';
import type { Route } from '../model/compile';

/** Connect's third argument. */
export type Next = (error?: unknown) => void;

/** What `next` is given to skip the rest of a route or router. */
export type LeaveSignal = 'route' | 'router';

/** Whether `next` was told to skip the rest of a route or router, which is not an error. */
export function isLeaveSignal(signal: unknown): signal is LeaveSignal {
  return signal === 'route' || signal === 'router';
}

/** What Express and Connect add to a request. */
export interface HostRequest extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  params?: Record<string, string>;
  query?: Query;
  route?: unknown;
  next?: Next;
}

/** Who matched the request: Arbor's tree, an Express route that stands for an Arbor route, or a route of the app's own. */
export type Entry = 'tree' | 'layer' | 'handler';

/** How a request reached Arbor. Without `next`, nothing comes after it. */
export interface Arrival {
  req: HostRequest;
  res: ServerResponse;
  next: Next | undefined;
  entry: Entry;
}

/** The options of a mount that concern its host. */
export interface HostOptions {
  compat?: boolean;
  forwardErrors?: boolean;
  etag?: boolean;
}

/** An error as it was thrown, and as Arbor's error handlers see it. */
export interface Failure {
  thrown: unknown;
  ex: ServerEx;
  /** Whether it is Arbor's own 404 for a request that no route took. */
  isMiss?: boolean;
  /** Whether it came out of a wrapped router or app, where a tracer may have seen it. */
  viaRouter?: boolean;
}

/** Where a host's ways differ from Arbor's. */
export interface Ways {
  /** Wrapped middleware's `next()` goes on to whatever is next: after an answer, after the last action, to another route. */
  nextGoesOn: boolean;
  /** Arbor adds its default type and its CORS headers. */
  addsDefaults: boolean;
  /** Wrapped error middleware gets every error as it was thrown, however late, with the response as it was left. */
  keepsErrors: boolean;
  /** `req.body` is the body wherever a parser has made one. */
  ownsBody: boolean;
}

/** Methods of `res` that a host adds. */
export interface ResponseMethods {
  /** Each gives the whole answer, though a wrapper may put it off. */
  answering: readonly string[];
  /** Each answers later, or calls back. */
  holding: readonly string[];
}

/** All that the pipeline knows of the server around it, for one request. */
export interface Host extends Arrival {
  readonly ways: Ways;
  readonly responseMethods: ResponseMethods;
  /** The request target, mount path included. */
  readonly target: string;
  /** The host's own parse of the query, if it has one. */
  query(): Query | undefined;
  /** The params that the request came with, for `bundle.params`. */
  params(): Record<string, string>;
  /** The route that answers, for `bundle.route`. */
  label(route: Route): RouteLabel | undefined;
  /** The methods that have a route here, where only the host knows them. */
  methods(): string[] | undefined;
  /** Tells the host's own middleware which route was matched. */
  show(route: Route | undefined, params: Record<string, string>): void;
  /** Gives wrapped middleware the request that it expects. */
  lend(route: Route | undefined, params: Record<string, string>): void;
  /** Notes the state of the response, which a request that is handed back gets again. */
  remember(): void;
  /** Sends to `next` the failures that the host's own methods report. */
  claimNext(next: Next): void;
  /** Takes the first `length` characters of the path off the url, as `app.use` does. */
  enterPrefix(path: string, length: number): void;
  /** Undoes `enterPrefix` if it is in force, and gives the params as middleware has left them. */
  takeBack(): Record<string, string> | undefined;
  /** The host's own way to send a payload, if it is to be used. */
  sender(): Sender | undefined;
  /** What the error handlers get for a thrown value. */
  toEx(thrown: unknown): ServerEx;
  /** What is thrown for a param with a broken escape. */
  brokenParam(name: string, value: string): Error;
  /** Whether the host answers OPTIONS by itself for a url that has routes. */
  answersOptions(): boolean;
  /** Gives that answer. */
  answerOptions(methods: readonly string[]): void;
  /** Goes on as if no route had matched. Only where there is a `next`. */
  fallThrough(signal?: LeaveSignal): void;
  /** Whether the host takes the errors that no error handler claims. */
  takesErrors(): boolean;
  /** Hands an error over. */
  forward(failure: Failure): void;
}

/** A host's own methods for sending a payload. Each ends the response. */
export interface Sender {
  json(value: unknown): void;
  send(body: string | Buffer): void;
}

/** An error as `next` must get it. What was thrown, unless `next` would not take that for an error. */
export function errorForNext({ thrown, ex }: Failure): unknown {
  return thrown && !isLeaveSignal(thrown) ? thrown : ex;
}
