import type { Request, Response } from 'express';
import { createBranch, type BranchData } from '../../src/index';
import { ALL, isExpressApp, prefixLength, trace, type Exchange } from '../../src/internal';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { toAction } from '../connect/wrap';
import { asSubApp, ensureExpress } from './wrapped-app';

/**
 * A branch that hands every method under `url` to a router, an app or middleware, as `app.use(url, handler)` would.
 * A more specific route wins, and what the handler passes on counts as no match.
 */
export function expressBranch(url: string, ...handlers: MiddlewareList<Request, Response>[]): BranchData {
  const given = flattenMiddleware('expressBranch', handlers);
  for (const each of given) if (isExpressApp(each)) each.mountpath = url;

  function prepare(exchange: Exchange): void {
    ensureExpress(exchange, given[0]);
    const { host, route, path } = exchange;
    // The branch may be nested, so the whole pattern says how much to strip.
    host.enterPrefix(path, route ? prefixLength(route.pattern, path) : 0);
    trace(exchange, 'host', { isInside: true });
  }

  const middleware = given.map((each) => asSubApp(each, { mayStay: false }));
  const action = toAction({ middleware, isMounted: true, prepare }, given);
  return createBranch({ url, routes: [{ method: ALL, url: '/**', actions: [action] }] });
}
