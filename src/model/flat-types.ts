// Names that the kequapp package exports for its flattened tree. No function here takes or gives them.
import type { Params } from './bundle';
import type { Logger } from './logger';
import type { Action, ErrorHandlerData, Pathname, RendererData } from './tree';

/** What a branch has once its parents' parts are added. */
interface Inherited {
  actions: Action[];
  renderers: RendererData[];
  errorHandlers: ErrorHandlerData[];
}

/** A branch with all that it inherits, under its whole url. */
export type CacheBranch = Inherited & { url: Pathname; logger?: Logger; autoHead?: boolean };

/** A route with all that it inherits, under its whole url. */
export type CacheRoute = CacheBranch & { method: string };

/** A branch that is ready to be matched. */
export type Branch = Inherited & { regexp: RegExp; logger: Logger; autoHead: boolean };

/** A route that is ready to be matched. */
export type Route = Branch & { method: string };

/** Finds the route of a request, its params, and the methods at its url. */
export type Router = (method: string, url: string) => [Route, Params, string[]];
