// `route.get(url, ...actions)`: a short way to write `{ method, url, actions }`, in which inline actions are typed.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createRoute } from './create';
import type { AddedBy, Adding, BundleBehind, List, ReadingBranch, Step } from './inline-types';
import type { ParamNames, RouteData } from './tree';

/** A param of the url is always there. Any other may have come from a parent or a mount path. */
type RouteParams<Url> = Record<ParamNames<Url>, string> & Record<string, string | undefined>;

type RouteAction<Url, Adds, Req, Res> = Step<BundleBehind<Adds, Req, Res, RouteParams<Url>>>;

/** Makes a route for one method. */
export interface RouteMaker {
  // No call has this form. Its presence has the compiler read a branch's guards before the routes inside that branch.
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
