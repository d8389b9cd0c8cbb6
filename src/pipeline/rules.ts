import type { ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import type { Host } from '../hosts/host';
import type { Route } from '../model/compile';
import type { ErrorHandlerData } from '../model/tree';
import type { BrokenParam } from '../routing/path';
import type { Exchange } from './exchange';
import type { Failure, Recovery } from './recovery';

/** Each point on which Arbor and Express disagree. arbor-rules.ts and express-rules.ts answer them in this order. */
export interface Rules {
  /** Whether a body with no type gets one, and a url with an OPTIONS route its CORS headers. */
  addsDefaults: boolean;
  /** Whether the app's parsers decide what the body is. */
  trustsParsers: boolean;
  /** Whether sibling `expressBranch`es take a request in the order of their declaration, or only the most specific does. */
  mountsRunInOrder: boolean;
  /** Whether a url in absolute form keeps its origin below a mount path. */
  keepsOrigin: boolean;
  /** Whether `req.params` and `req.route` are set for actions too. */
  showsRoute(host: Host): boolean;
  /** Whether a route takes a path whose `/**` part has a broken escape. */
  takesBrokenRest(route: Route): boolean;
  brokenParam(host: Host, param: BrokenParam): Error;
  /** Whether OPTIONS gets an answer at a url that has only other routes. */
  answersOptions(host: Host): boolean;
  /** Whether a bare value leaves through `res.json` or `res.send`, where there are such. */
  sendsByExpress: boolean;

  /** Whether middleware's `next()` is followed when the answer has been given. */
  goesOnAfterAnswer: boolean;
  /** Whether it is followed when the client has gone. A write or an unlock may be waiting behind a guard. */
  goesOnAfterHangUp: boolean;
  /** Whether a `next()` from a route's last action passes the request on, or ends the response. */
  lastNextLeaves: boolean;
  /** Whether a request that leaves its route goes to the next one that matches, or to the host. */
  triesNextRoute: boolean;
  /** Whether the status, headers and `req.route` are put back for the host, or go on with the request. */
  undoesRoute: boolean;

  /** The error of a promise that was rejected. */
  rejection(reason: unknown): unknown;
  /** What the error handlers get for a thrown value. */
  toEx(thrown: unknown): ServerEx;
  /** Whether an error is still passed along once the headers have left. */
  handlesLateErrors: boolean;
  /** Whether wrapped error middleware is offered this error. */
  reachesMiddleware(exchange: Exchange, recovery: Recovery, handler: ErrorHandlerData): boolean;
  prepareForMiddleware(res: ServerResponse, ex: ServerEx): void;
  /** Whether it sees the params of the route that failed. */
  showsParamsOnError: boolean;
  errorForMiddleware(failure: Failure): unknown;
  /** Whether its throw passes the error on, as its `next(err)` does, or is fatal. */
  throwDeclines: boolean;
  /** Whether the host takes the errors that no error handler claims. */
  forwardsErrors(host: Host, options: { forwardErrors?: boolean }): boolean;
}
