// Hosts that have matched the request to a route themselves.
import type { Params, RouteLabel } from '../model/bundle';
import type { Route } from '../model/compile';
import type { BrokenParam } from '../routing/path';
import { ALL } from '../routing/route-tree';
import type { ExpressRoute } from './express-route';
import { Host, isLeaveSignal, nothingToLeave } from './host';

/** An Express route that stands for one of Arbor's, from `toRouter` or `mount`. */
export class LayerHost extends Host {
  /** Whether its router has `param` callbacks for its params. */
  hasCallbacks: (() => boolean) | undefined;

  override get matchesRoutes(): boolean {
    return true;
  }

  override readParams(params: Params, route: Route, path: string, keepsBrokenRest: boolean): BrokenParam | undefined {
    // Express has read them, unless one has a broken escape.
    const { segments, wild } = route.pattern;
    if (!wild && !path.includes('%') && segments.every(({ text, isParam }) => !isParam || text in params))
      return undefined;
    const broken = super.readParams(params, route, path, keepsBrokenRest);
    // What `router.param` callbacks changed stands.
    if (!broken) Object.assign(params, this.req.params, wild && { wild: params.wild });
    // They run despite a broken rest of the path, but not a broken param.
    return broken && { ...broken, hasSkippedGuard: broken.name !== 'wild' && this.hasCallbacks?.() };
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
  override handBack(given: unknown): void {
    if (this.isExpress) this.given.params = this.req.params;
    super.handBack(given);
  }

  override label(): RouteLabel | undefined {
    const { path, methods } = (this.given.route ?? {}) as Partial<ExpressRoute>;
    const { method = 'GET' } = this.req;
    const own = [method, method === 'HEAD' ? 'GET' : method].find((each) => methods?.[each.toLowerCase()]);
    return methods && { method: own ?? ALL, url: String(path) };
  }

  override methods(): string[] {
    const names = Object.keys((this.given.route as Partial<ExpressRoute> | undefined)?.methods ?? {});
    const methods = names.filter((name) => name !== '_all').map((name) => name.toUpperCase());
    return methods.includes('GET') && !methods.includes('HEAD') ? [...methods, 'HEAD'] : methods;
  }
}

/** Whatever has called actions that stand as middleware: a route, or a `use`. */
export class MiddlewareHost extends HandlerHost {
  /**
   * Whether `next` is the function that Express's `Route#dispatch` makes, the only one that skips a route. Nothing else
   * tells: `req.route` outlives its route, and one middleware may stand both in a route and under `app.use`.
   */
  private get isInRoute(): boolean {
    const { dispatch } = (this.given.route ?? {}) as { dispatch?: unknown };
    const next = String(this.next);
    return typeof dispatch === 'function' && /\broute\b/.test(next) && String(dispatch).includes(next);
  }

  override label(): RouteLabel | undefined {
    return this.isInRoute ? super.label() : undefined;
  }

  override handBack(given: unknown): void {
    const wouldGoOn = isLeaveSignal(given) && !(this.isExpress && (given === 'router' || this.isInRoute));
    super.handBack(wouldGoOn ? nothingToLeave(given) : given);
  }
}
