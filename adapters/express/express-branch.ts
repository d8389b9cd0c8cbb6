import type { NextFunction, Request, Response } from 'express';
import parseurl from 'parseurl';
import { createBranch, type Action, type BranchData } from '../../src/index';
import { exchangeOf } from '../../src/pipeline/create-bundle';
import { isLeaveSignal } from '../../src/pipeline/host-state';
import { HANDLERS, trace } from '../../src/pipeline/trace';
import { segmentEnd } from '../../src/routing/path';
import { ALL } from '../../src/routing/route-tree';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { runMiddleware } from '../connect/run-middleware';
import { asSubApp, ensureExpress } from './express-host';

/**
 * A branch that hands every method under `url` to a router, an app or middleware, as `app.use(url, handler)` would.
 * A more specific route wins, and what the handler passes on counts as no match.
 */
export function expressBranch(url: string, ...handlers: MiddlewareList<Request, Response>[]): BranchData {
  const given = flattenMiddleware('expressBranch', handlers);
  const stack = given.map((each) => asSubApp(each, false));

  const action: Action = (bundle) => {
    const exchange = exchangeOf(bundle);
    let restore: (() => void) | undefined;

    function enter(req: Request, _res: Response, next: NextFunction): void {
      const { path, route, mount } = exchange;
      const before = { url: req.url, baseUrl: req.baseUrl, params: req.params, route: req.route };
      restore = () => Object.assign(req, before);

      // The branch may be nested, so the whole pattern says how much to strip.
      const end = route?.pattern.segments.reduce((at) => segmentEnd(path, at), 0) ?? 0;
      const { wild, ...params } = bundle.params;
      const inner = (path.slice(end) || '/') + (parseurl(req)?.search ?? '');
      Object.assign(req, { url: inner, baseUrl: req.baseUrl + path.slice(0, end), params, route: undefined });
      trace(req, mount, 'host');
      next();
    }

    return runMiddleware(bundle, [ensureExpress, enter, ...stack], (signal) => {
      restore?.();
      if (signal && !isLeaveSignal(signal)) throw signal;
      exchange.leave();
    });
  };

  return createBranch({
    url,
    routes: [{ method: ALL, url: '/**', actions: [Object.assign(action, { [HANDLERS]: given })] }],
  });
}
