import type { IncomingMessage, ServerResponse } from 'node:http';
import type { GetBody } from '../body/options';
import type { Cookies } from '../http/cookies';

/** What the actions of one request share. */
export interface BundleContext {
  [key: string]: unknown;
}

/** What every action, renderer and error handler receives. */
export interface Bundle<Context = BundleContext, Req = IncomingMessage, Res = ServerResponse> {
  /** The host's own request. */
  req: Req;
  /** The host's own response. */
  res: Res;
  /** What the client asked for, mount path included. */
  url: URL;
  /** Shared by the actions of this request. */
  context: Context;
  /** Decoded params of the route and of the mount path; `wild` holds what `/**` matched. */
  params: Record<string, string>;
  /** The methods that have a route at this path. */
  methods: string[];
  cookies: Cookies;
  /** Reads, parses and checks the request's body. */
  getBody: GetBody;
}
