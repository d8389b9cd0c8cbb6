import type { IncomingMessage, ServerResponse } from 'node:http';
import type { GetBody } from '../body/options';
import type { Cookies } from '../http/cookies';
import type { Query } from '../http/request-url';

/** The params of a request. */
export type Params = Record<string, string>;

/** A route's method and url, as `listRoutes` returns them. */
export interface RouteLabel {
  method: string;
  url: string;
}

/** What the actions of one request share. Augment this interface to type `context` for a whole app. */
export interface BundleContext {
  [key: string]: unknown;
}

/** What every action, renderer and error handler receives. */
export interface Bundle<Context = BundleContext, Req = IncomingMessage, Res = ServerResponse, P = Params> {
  /** The host's own request. */
  req: Req;
  /** The host's own response. */
  res: Res;
  /** The full URL, mount path included. On Express it follows `trust proxy`. A bad Host header gives `localhost`. */
  url: URL;
  /** Shared by the actions of this request. */
  context: Context;
  /** Decoded params of the route and of the mount path; `wild` holds what `/**` matched. */
  params: P;
  /** The methods that have a route at this path. */
  methods: string[];
  /** Reads and sets cookies. */
  cookies: Cookies;
  /** Reads, parses and checks the request's body. */
  getBody: GetBody;
  /** The host's `req.query`, or else the parsed query string, with repeated names as arrays. Not copied by a spread. */
  query: Query;
  /** The matched route, or `undefined` for a 404. Not copied by a spread. */
  route: RouteLabel | undefined;
  /** Aborts when the client disconnects before the response has ended. Not copied by a spread. */
  signal: AbortSignal;
}
