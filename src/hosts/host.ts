// A host is whatever has called a mount: node:http, Connect or Express. Each class is one way of being called, and knows
// what the host has put on the request and how to give the request back.
import type { ServerResponse } from 'node:http';
import { toDictionaryMode } from '../express/app';
import { expressRoute, isNextOfRoute, isSkipSignal, labelOfRoute, methodsOfRoute } from '../express/router';
import type { HostRequest, Next, SkipSignal } from '../express/router';
import type { Rules } from '../express/rules';
import type { Params, RouteLabel } from '../model/bundle';
import type { CompiledRoute, RouteTable } from '../model/compile';
import { readParams, type MalformedParam } from '../routing/path';

/** The error for a guard that would skip a route where there is none. The request would go on as if it had passed. */
export function nothingToSkipError(signal: SkipSignal): Error {
  return new TypeError(
    `A guard refused with next('${signal}') outside a ${signal}, where Express would let the request go on. ` +
      `A wrapper or tracer that replaces "next" also hides the ${signal}. Throw, or return an answer`,
  );
}

/**
 * The server around Arbor, for one request that Arbor's own tree matches. node:http adds nothing, Connect adds `next`,
 * and Express adds its fields of `req`. Wrapped middleware may bring Express at any step, so `isExpress` is never cached.
 */
export class Host {
  /** Whether the request is in a route of the host's own, as it is for every subclass. */
  readonly matchesRoutes: boolean;
  /** What actions get as `res`. It differs only for a unit test's mock. */
  resForActions: ServerResponse;
  /** Collects the promises of async steps, for a host that must know when all are over. */
  declare readonly awaited?: Promise<void>[];
  /** The request target, mount path included. */
  readonly target: string;
  /** These fields of `req` as the host had set them. */
  readonly original: Pick<HostRequest, 'params' | 'route' | 'next'>;
  private exposedParams: Params | undefined;

  constructor(
    readonly req: HostRequest,
    readonly res: ServerResponse,
    /** Absent where nothing comes after Arbor. */
    readonly next: Next | undefined,
  ) {
    this.matchesRoutes = new.target !== Host;
    this.resForActions = res;
    this.target = req.originalUrl ?? req.url ?? '/';
    this.original = { params: req.params, route: req.route, next: req.next };
    if (this.isExpress) toDictionaryMode(req, res);
  }

  /** Whether the request has been through an Express router, or was made Express's by `fromExpress`. */
  get isExpress(): boolean {
    return this.req.baseUrl !== undefined;
  }

  /** The params that the request came with. */
  params(): Params {
    return Object.assign({}, this.original.params);
  }

  /** Parses a route's own params into `params`. If one has a malformed escape, that one is returned. */
  readParams(params: Params, route: CompiledRoute, path: string, rules: Rules): MalformedParam | undefined {
    return readParams(route.pattern, path, params, rules.allowsMalformedWildcard(route));
  }

  /** For `bundle.route`. */
  label(own: RouteLabel): RouteLabel | undefined {
    return own;
  }

  /** For `bundle.methods`. */
  methods({ routes }: RouteTable, path: string): string[] {
    return routes.methods(path);
  }

  /** Sets `req.params` and `req.route`, where middleware expects to find the match. */
  exposeRoute(route: CompiledRoute | undefined, params: Params): void {
    this.req.params = this.exposedParams = params;
    if (route && !this.matchesRoutes) this.req.route = expressRoute(route);
  }

  /** The new `req.params`, if code such as a validator has replaced the object since the last call or `exposeRoute`. */
  takeReplacedParams(): Params | undefined {
    const { params } = this.req;
    return this.exposedParams && params !== this.exposedParams ? (this.exposedParams = params) : undefined;
  }

  /** Sets `req.next`, where Express sends the errors of `res.render`, `res.sendFile` and `res.format`. */
  setReqNext(next: Next): void {
    if (this.isExpress) this.req.next = next;
  }

  /** Calls the host's `next` with an error, a signal or nothing. Only an Express route is given 'route' or 'router'. */
  returnToHost(given: unknown): void {
    this.req.params = this.original.params;
    this.req.next = this.original.next;
    this.next?.(isSkipSignal(given) && !(this.matchesRoutes && this.isExpress) ? undefined : given);
  }
}

/** An Express route that stands for one of Arbor's, from `toRouter` or `mount`. */
export class LayerHost extends Host {
  /** Whether the router has `router.param` callbacks for this route's params. */
  declare hasParamCallbacks: (() => boolean) | undefined;

  override readParams(params: Params, route: CompiledRoute, path: string, rules: Rules): MalformedParam | undefined {
    const malformed = super.readParams(params, route, path, rules);
    // What `router.param` callbacks changed stands.
    if (!malformed) Object.assign(params, this.req.params, route.pattern.wild && { wild: params.wild });
    // The callbacks run despite a malformed wildcard, but a malformed param skips them, and one may be a guard.
    return malformed && { ...malformed, hasSkippedGuard: malformed.name !== 'wild' && this.hasParamCallbacks?.() };
  }
}

/** A route of the app's own, which holds a `toHandler`. Arbor's route is then only a list of actions. */
export class HandlerHost extends LayerHost {
  override params(): Params {
    return this.req.params ?? {};
  }

  override readParams(): undefined {
    return undefined;
  }

  /** Params that an action has replaced go on to the rest of the route, as those of Express's middleware do. */
  override returnToHost(given: unknown): void {
    if (this.isExpress) this.original.params = this.req.params;
    super.returnToHost(given);
  }

  override label(): RouteLabel | undefined {
    return labelOfRoute(this.original.route, this.req.method);
  }

  override methods(): string[] {
    return methodsOfRoute(this.original.route);
  }
}

/** The caller of a `toMiddleware(actions)`: a route of the app's own, or a `use`. */
export class MiddlewareHost extends HandlerHost {
  private get isInRoute(): boolean {
    return isNextOfRoute(this.next, this.original.route);
  }

  override label(): RouteLabel | undefined {
    return this.isInRoute ? super.label() : undefined;
  }

  override returnToHost(given: unknown): void {
    const wouldGoOn = isSkipSignal(given) && !(this.isExpress && (given === 'router' || this.isInRoute));
    super.returnToHost(wouldGoOn ? nothingToSkipError(given) : given);
  }
}
