// Turns Express middleware, routers and apps into actions and branches. They work on node:http and Connect too.
import type { Request, Response } from 'express';
import { createBranch, type Action, type BranchData, type HostAction, type Source } from '../../src/index';
import { badArgument, hasFields, isExpressApp, listedMiddlewareAction, middlewareAction } from '../../src/internal';
import { flattenMiddleware, type ErrorMiddleware, type MiddlewareList } from '../connect/from-middleware';
import { asSubApp, expressInitializer } from './internals/apps';

/**
 * An action that runs Express middleware, routers or apps. It gives `req` and `res` Express's methods, so it works on node:http and Connect too.
 * @example
 * createBranch({ actions: [fromExpress(express.json())] });
 */
export function fromExpress(...middleware: MiddlewareList<Request, Response>[]): HostAction<Request, Response>;
/** The same, for middleware with its own types for `params` or `query`, and for error middleware after the first function. */
export function fromExpress(
  first: MiddlewareList,
  ...more: (MiddlewareList | ErrorMiddleware)[]
): HostAction<Request, Response>;
export function fromExpress(...middleware: unknown[]): Action {
  const given = flattenMiddleware('fromExpress', middleware);
  const stack = given.map((each) => asSubApp(each, { mayBecomeHost: true }));
  return listedMiddlewareAction(stack, { handlers: given, prepare: expressInitializer(given[0]) });
}

/**
 * `app.use(url, ...handlers)` as a branch. Each handler is middleware, a router, an app or an Arbor branch, and sees
 * the request with `url` stripped. A request that they pass on goes to the next `expressBranch` that matches.
 * @example
 * createApp({ branches: [expressBranch('/assets', express.static('public'))] });
 */
export function expressBranch(url: string, ...handlers: (MiddlewareList<Request, Response> | Source)[]): BranchData {
  if (handlers.length === 0) throw badArgument('expressBranch', 'no middleware was given.');
  const given = flattenMiddleware('expressBranch', handlers, (value): value is BranchData => hasFields(value));
  for (const each of given) if (isExpressApp(each)) each.mountpath = url;

  const stack = given.map((each) =>
    typeof each === 'function' ? asSubApp(each, { mayBecomeHost: false }) : createBranch(each),
  );
  const action = middlewareAction(stack, { handlers: given, stripsUrl: true, prepare: expressInitializer(given[0]) });
  return createBranch({ url, routes: [{ method: 'ALL', url: '/**', actions: [action] }] });
}
