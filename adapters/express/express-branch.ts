import type { Request, Response } from 'express';
import { createBranch, type BranchData } from '../../src/index';
import { isExpressApp } from '../../src/internal';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { toAction } from '../connect/wrap';
import { asSubApp, bringExpress } from './wrapped-app';

/**
 * A branch that hands every method under `url` to a router, an app or middleware, as `app.use(url, handler)` would.
 * A more specific route wins, and what the handler passes on counts as no match.
 */
export function expressBranch(url: string, ...handlers: MiddlewareList<Request, Response>[]): BranchData {
  const given = flattenMiddleware('expressBranch', handlers);
  for (const each of given) if (isExpressApp(each)) each.mountpath = url;

  const middleware = given.map((each) => asSubApp(each, { mayStay: false }));
  const action = toAction(middleware, { handlers: given, isMounted: true, prepare: bringExpress(given[0]) });
  return createBranch({ url, routes: [{ method: 'ALL', url: '/**', actions: [action] }] });
}
