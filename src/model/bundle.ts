import type { IncomingMessage, ServerResponse } from 'node:http';
import type { GetBody } from '../body/options';
import type { Cookies } from '../http/cookies';
import type { Query } from '../http/request-url';

/** The params of a request. */
export type Params = Record<string, string>;

/** A route, as `listRoutes` writes it. */
export interface RouteLabel {
  method: string;
  url: string;
}

/** What the actions of one request share. Add to this interface to type `context` for a whole app. */
export interface BundleContext {
  [key: string]: unknown;
}

/** What every action, renderer and error handler receives. */
export interface Bundle<Context = BundleContext, Req = IncomingMessage, Res = ServerResponse, P = Params> {
  /** The host's own request. */
  req: Req;
  /** The host's own response. */
  res: Res;
  /** What the client asked for, mount path included. On Express it follows `trust proxy`. A bad Host header reads as `localhost`. */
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
  /** The host's `req.query`, or else the query string with repeated names as arrays. A spread leaves it out. */
  query: Query;
  /** The route that was matched; `undefined` for a 404. A spread leaves it out. */
  route: RouteLabel | undefined;
  /** Fires when the client goes away before the response has ended. A spread leaves it out. */
  signal: AbortSignal;
}
