import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Bundle, BundleContext } from './bundle';
import { checkAction, checkHandler, checkRoute } from './check';
import { compile } from './compile';
import type { BranchWith, List, NoInferring, ReadingBranch } from './inline-types';
import {
  currentOf,
  type Action,
  type BranchData,
  type ErrorHandlerData,
  type RendererData,
  type RouteData,
} from './tree';

/**
 * Checks and types a branch. Its inline actions see what the guards in its own `actions` add to `context`.
 * @example
 * createBranch({ url: '/teas', routes: [{ method: 'GET', actions: [() => ['assam']] }] });
 */
export function createBranch<Added extends List, Req = IncomingMessage, Res = ServerResponse>(
  branch: BranchWith<Added, NoInferring<Req>, NoInferring<Res>>,
): ReadingBranch<BranchData, unknown, Req, Res>;
export function createBranch(branch: BranchData): BranchData;
export function createBranch(given: unknown): BranchData {
  const branch = given as BranchData;
  compile(branch);
  return branch;
}

/**
 * Checks and types a route. The params of a literal url are known keys of `params`.
 * @example
 * createRoute({ method: 'GET', url: '/:name', actions: [({ params }) => params.name.toUpperCase()] });
 */
export function createRoute<Url extends string = string>(route: RouteData<Url>): RouteData {
  checkRoute(currentOf(route as RouteData), '/');
  return route as RouteData;
}

/**
 * Types an action. `Context` says what earlier actions have put in `context`.
 * @example
 * createAction(({ query }) => ({ page: Number(query['page'] ?? 1) }));
 */
export function createAction<Context = BundleContext>(action: (bundle: Bundle<Context>) => unknown): Action {
  checkAction(action, 'the action', 'createAction');
  return action as Action;
}

/**
 * Checks and types a renderer.
 * @example
 * createRenderer({ contentType: 'text/csv', action: (row: string[], { res }) => res.end(row.join(',')) });
 */
export function createRenderer(renderer: RendererData): RendererData {
  checkHandler(renderer, 'createRenderer');
  return renderer;
}

/**
 * Checks and types an error handler.
 * @example
 * createErrorHandler({ contentType: '*', action: (ex) => (Ex.is(ex) ? ex.message : 'Please try again') });
 */
export function createErrorHandler(errorHandler: ErrorHandlerData): ErrorHandlerData {
  checkHandler(errorHandler, 'createErrorHandler');
  return errorHandler;
}
