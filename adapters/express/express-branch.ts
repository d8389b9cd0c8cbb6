import type { Request, Response } from 'express';
import { createBranch, type BranchData, type Source } from '../../src/index';
import { badArgument, hasFields, isExpressApp } from '../../src/internal';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { toAction } from '../connect/wrap';
import { asSubApp, bringExpress } from './internals/apps';

/**
 * `app.use(url, ...handlers)` as a branch. Each handler is middleware, a router, an app or an Arbor branch, and sees
 * the request with `url` stripped. What it passes on goes to the next `expressBranch` in line.
 * @example
 * createApp({ branches: [expressBranch('/assets', express.static('public'))] });
 */
export function expressBranch(url: string, ...handlers: (MiddlewareList<Request, Response> | Source)[]): BranchData {
  if (handlers.length === 0) throw badArgument('expressBranch', 'no middleware was given.');
  const given = flattenMiddleware('expressBranch', handlers, (value): value is BranchData => hasFields(value));
  for (const each of given) if (isExpressApp(each)) each.mountpath = url;

  const stack = given.map((each) =>
    typeof each === 'function' ? asSubApp(each, { mayStay: false }) : createBranch(each),
  );
  const action = toAction(stack, { handlers: given, isMounted: true, prepare: bringExpress(given[0]) });
  return createBranch({ url, routes: [{ method: 'ALL', url: '/**', actions: [action] }] });
}
