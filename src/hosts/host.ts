import type { IncomingMessage, ServerResponse } from 'node:http';
import { rememberHead, type RestoreHead } from '../http/head';
import type { Query } from '../http/request-url';
import type { Params, RouteLabel } from '../model/bundle';
import type { Route, Table } from '../model/compile';
import { readParams, type BrokenParam } from '../routing/path';
import { toDictionaryMode } from './dictionary-mode';
import { expressRoute } from './express-route';

/** Connect's third argument. */
export type Next = (error?: unknown) => void;

/** What `next` is given to skip the rest of a route or router. */
export type LeaveSignal = 'route' | 'router';

/** Whether `next` was told to skip the rest of a route or router, which is not an error. */
export function isLeaveSignal(signal: unknown): signal is LeaveSignal {
  return signal === 'route' || signal === 'router';
}

/** The error for a guard that would skip a route where there is none. The request would go on as if it had passed. */
export function nothingToLeave(signal: LeaveSignal): Error {
  return new TypeError(
    `A guard refused with next('${signal}') outside a ${signal}, where Express would let the request go on. ` +
      `A wrapper or tracer that replaces "next" also hides the ${signal}. Throw, or return an answer`,
  );
}

/** What Express and Connect add to a request. */
export interface HostRequest extends IncomingMessage {
  originalUrl?: string;
  baseUrl?: string;
  params?: Params;
  query?: Query;
  route?: unknown;
  next?: Next;
}

/**
 * The server around Arbor, for one request that Arbor's own tree matches. node:http adds nothing, Connect adds `next`,
 * and Express adds its fields of `req`. Wrapped middleware may bring Express at any step, so that is asked each time.
 */
export class Host {
  readonly req: HostRequest;
  readonly res: ServerResponse;
  /** Absent where nothing comes after Arbor. */
  readonly next: Next | undefined;
  /** What actions get as `res`. It differs only for a unit test's mock. */
  resForActions: ServerResponse;
  /** Collects the promises of async steps, for a host that must know when all are over. */
  declare readonly awaited?: Promise<void>[];
  /** The request target, mount path included. */
  readonly target: string;
  /** These as the host handed them over. */
  protected readonly given: Pick<HostRequest, 'params' | 'route' | 'next'>;
  private shownParams: Params | undefined;
  private restoreHead: RestoreHead | undefined;

  constructor(req: HostRequest, res: ServerResponse, next: Next | undefined) {
    this.req = req;
    this.res = this.resForActions = res;
    this.next = next;
    this.target = req.originalUrl ?? req.url ?? '/';
    this.given = { params: req.params, route: req.route, next: req.next };
    if (this.isExpress) toDictionaryMode(req, res);
  }

  /** Whether the request has been through an Express router, or was made Express's by `fromExpress`. */
  get isExpress(): boolean {
    return this.req.baseUrl !== undefined;
  }

  /** Whether the request is in a route of the host's own. */
  get matchesRoutes(): boolean {
    return false;
  }

  /** The params that the request came with. */
  params(): Params {
    return Object.assign({}, this.given.params);
  }

  /** Adds a route's own params, or gives the one that has a broken escape. */
  readParams(params: Params, route: Route, path: string, keepsBrokenRest: boolean): BrokenParam | undefined {
    return readParams(route.pattern, path, params, keepsBrokenRest);
  }

  /** For `bundle.route`. */
  label(own: RouteLabel): RouteLabel | undefined {
    return own;
  }

  /** For `bundle.methods`. */
  methods({ routes }: Table, path: string): string[] {
    return routes.methods(path);
  }

  /** Tells middleware which route was matched. */
  show(route: Route | undefined, params: Params): void {
    this.req.params = this.shownParams = params;
    if (route && !this.matchesRoutes) this.req.route = expressRoute(route);
  }

  /** The params that code has put in the place of those shown, as a validator does. Each is given once. */
  takeReplacedParams(): Params | undefined {
    const { params } = this.req;
    return this.shownParams && params !== this.shownParams ? (this.shownParams = params) : undefined;
  }

  /** Takes the failures of `res.render`, `res.sendFile` and `res.format`, which Express sends to `req.next`. */
  claimNext(next: Next): void {
    if (this.isExpress) this.req.next = next;
  }

  /** Notes the status and headers, for `restore`. */
  remember(): void {
    if (this.next) this.restoreHead = rememberHead(this.res);
  }

  /** Undoes what was done since to the status and to these headers. With no names, no sign of a route is left. */
  restore(names?: string[]): void {
    if (!names) this.req.route = this.given.route;
    this.restoreHead?.(names);
  }

  /** Gives the request back, with an error, a signal or nothing. Only a route of Express's knows the signals. */
  handBack(given: unknown): void {
    this.req.params = this.given.params;
    this.req.next = this.given.next;
    this.next?.(isLeaveSignal(given) && !(this.matchesRoutes && this.isExpress) ? undefined : given);
  }
}
