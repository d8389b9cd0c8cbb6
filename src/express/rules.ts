// Each point on which Arbor and Express disagree. The `compat` option chooses one of the two objects, and the pipeline
// asks that one. No other code asks whether `compat` is on.
import { Ex } from '../errors/ex';
import { toEx, unknownToEx } from '../errors/unknown-to-ex';
import type { CompiledRoute } from '../model/compile';
import { wrappedOf } from '../model/traits';
import type { MalformedParam } from '../routing/path';
import { ALL } from '../routing/route-tree';
import { appOf } from './app';
import type { HostRequest, Next } from './router';

/** What the rules need to know of the host. */
interface HostFacts {
  req: HostRequest;
  next: Next | undefined;
  matchesRoutes: boolean;
}

/** The default. A route answers its request, or gives it back to the host as if it had never matched. */
export const arborRules = {
  /** Whether a body with no type gets one, and a url with an OPTIONS route its CORS headers. */
  addsDefaultHeaders: true,
  /** Whether the app's body parsers decide what the body is. */
  trustsParsers: false,
  /** Whether sibling `expressBranch`es take a request in the order of their declaration, or only the most specific does. */
  runsExpressBranchesInOrder: false,
  /** Whether `req` is as on Express: it has `params` and `route` on any host, and keeps a url's origin below a mount path. */
  shapesReqAsExpress: false,
  /** Whether a returned value is sent through `res.json` or `res.send`, where the response has those. */
  sendsThroughExpress: false,
  /** Whether middleware's `next()` counts after the response or a disconnect. A write or an unlock may wait behind a guard. */
  honoursLateNext: false,
  /** Whether a `next()` from a route's last action passes the request on, or ends the response. */
  lastNextFallsThrough: false,
  /** Whether a request that leaves its route goes to the next one that matches, or to the host. */
  triesNextRoute: false,
  /** Whether the status, headers and `req.route` are restored when a request returns to the host. */
  restoresHeadersForHost: true,
  /** Whether an error is still passed along once the headers have been sent. */
  handlesLateErrors: false,
  /** Whether error middleware is an error handler like any other: it gets a `ServerEx`, its status and the route's params. */
  treatsErrorMiddlewareAsHandler: true,
  /** Whether a throw in error middleware passes the error on, as its `next(err)` does, or is fatal. */
  throwGoesToNextErrorHandler: false,
  /** What the error handlers get for a thrown value. */
  toEx: unknownToEx,

  /** Whether a route takes a path whose `/**` part has a malformed escape. `ALL` stands for `app.use`, which does. */
  allowsMalformedWildcard: ({ method }: CompiledRoute): boolean => method === ALL,
  /** The error for a param with a malformed escape. */
  malformedParamError: (_req: HostRequest, { name }: MalformedParam): Error =>
    Ex.BadRequest(`The param "${name}" has a broken percent-escape`),
  /** Whether OPTIONS gets an answer at a url that has only other routes. */
  answersOptions: (_host: HostFacts): boolean => false,
  /** The error for a promise that was rejected with this reason. */
  rejection: (reason: unknown): unknown => reason,
  /** Whether the host takes the errors that no error handler claims. */
  forwardsErrors: (host: HostFacts, option?: boolean): boolean => option === true && host.next !== undefined,
};

/** The questions that both objects answer. */
export type Rules = typeof arborRules;

/** `compat`. Express does the work wherever it can, and what needs an Express app has no effect without one. */
export const expressRules: Rules = {
  addsDefaultHeaders: false,
  trustsParsers: true,
  runsExpressBranchesInOrder: true,
  shapesReqAsExpress: true,
  sendsThroughExpress: true,
  honoursLateNext: true,
  lastNextFallsThrough: true,
  triesNextRoute: true,
  restoresHeadersForHost: false,
  handlesLateErrors: true,
  treatsErrorMiddlewareAsHandler: false,
  throwGoesToNextErrorHandler: true,
  toEx: (thrown) => toEx(thrown, { mayChange: false }),

  // `app.use` doesn't decode the rest of the path, but `app.all` does.
  allowsMalformedWildcard({ method, actions }) {
    const last = method === ALL ? wrappedOf(actions.at(-1)) : undefined;
    return Boolean(last?.stripsUrl || last?.holdsRouter);
  },
  malformedParamError: (req, param) =>
    appOf(req)
      ? Object.assign(new URIError(`Failed to decode param '${param.value}'`), { status: 400, statusCode: 400 })
      : arborRules.malformedParamError(req, param),
  // A route of Express's own has a router that gives the answer.
  answersOptions: (host) => !host.matchesRoutes && appOf(host.req) !== undefined,
  rejection: (reason) => reason || new Error('Rejected promise'),
  forwardsErrors: ({ req, next }, option) => option !== false && Boolean(next ?? appOf(req)),
};
