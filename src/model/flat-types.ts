// Names that the kequapp package exports for its flattened tree. No function here takes or returns them.
import type { Params } from './bundle';
import type { Logger } from './logger';
import type { Action, ErrorHandlerData, Pathname, RendererData } from './tree';

/** What a branch has once its parents' parts are added. */
interface Inherited {
  actions: Action[];
  renderers: RendererData[];
  errorHandlers: ErrorHandlerData[];
}

/**
 * A branch with all that it inherits, under its whole url.
 * @deprecated Use `BranchData`, which `createBranch` returns.
 */
export type CacheBranch = Inherited & { url: Pathname; logger?: Logger; autoHead?: boolean };

/**
 * A route with all that it inherits, under its whole url.
 * @deprecated Use `RouteData`, which `createRoute` returns.
 */
export type CacheRoute = CacheBranch & { method: string };

/**
 * A branch that is ready to be matched.
 * @deprecated Use `BranchData`. Compiled branches are not exposed.
 */
export type Branch = Inherited & { regexp: RegExp; logger: Logger; autoHead: boolean };

/**
 * A route that is ready to be matched.
 * @deprecated Use `RouteData` to write a route, or `RouteLabel` for a matched one.
 */
export type Route = Branch & { method: string };

/**
 * Finds the route of a request, its params, and the methods at its url.
 * @deprecated Read `route`, `params` and `methods` from the bundle, or call `listRoutes`.
 */
export type Router = (method: string, url: string) => [Route, Params, string[]];
