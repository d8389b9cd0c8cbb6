// The functions that users build a tree with. Each checks its argument, types inline actions, and returns plain data.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NoInferring } from '../body/options';
import type { Bundle, BundleContext } from './bundle';
import { checkAction, checkHandler, checkRoute } from './check';
import { compile } from './compile';
import type { AddedBy, Adding, BranchWith, BundleBehind, List, ReadingBranch, Step } from './inline-types';
import { resolveTree } from './tree';
import type { Action, BranchData, ErrorHandlerData, ParamNames, RendererData, RouteData } from './tree';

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
  checkRoute(resolveTree(route as RouteData), '/');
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

/** The url's own params are always present. Any other param may come from a parent or a mount path. */
type RouteParams<Url> = Record<ParamNames<Url>, string> & Record<string, string | undefined>;

type RouteAction<Url, Adds, Req, Res> = Step<BundleBehind<Adds, Req, Res, RouteParams<Url>>>;

/** Makes a route for one method. */
export interface RouteMaker {
  // Never called. This overload makes the compiler infer a branch's guards before the routes inside that branch.
  <Never>(this: never): () => Never;
  <Url extends string, Added extends List, Inherited = unknown, Req = IncomingMessage, Res = ServerResponse>(
    url: Url,
    ...actions: { [At in keyof Added]: Adding<Added[At]> | RouteAction<Url, Inherited & AddedBy<Added, At>, Req, Res> }
  ): ReadingBranch<RouteData, Inherited, Req, Res>;
}

function maker(method: string): RouteMaker {
  return ((url: string, ...actions: []) => createRoute({ method, url, actions })) as unknown as RouteMaker;
}

/**
 * Makes `{ method, url, actions }`. An inline action knows the url's params, and what the guards before it add to `context`.
 * @example
 * createBranch({ routes: [route.get('/:name', ({ params }) => params.name.toUpperCase())] });
 */
export const route = {
  get: maker('GET'),
  post: maker('POST'),
  put: maker('PUT'),
  patch: maker('PATCH'),
  delete: maker('DELETE'),
  head: maker('HEAD'),
  options: maker('OPTIONS'),
  all: maker('ALL'),
} as const;
