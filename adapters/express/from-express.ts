import type { Request, Response } from 'express';
import type { Action, HostAction } from '../../src/index';
import { flattenMiddleware, type ErrorMiddleware, type MiddlewareList } from '../connect/middleware';
import { toListedAction } from '../connect/wrap';
import { asSubApp, bringExpress } from './internals/apps';

/**
 * `fromMiddleware` for middleware that needs Express's `req` and `res`. It works on node:http and Connect too.
 * @example
 * createBranch({ actions: [fromExpress(express.json())] });
 */
export function fromExpress(...middleware: MiddlewareList<Request, Response>[]): HostAction<Request, Response>;
/** Middleware with types of its own for `params` or `query`, and error middleware after the first. */
export function fromExpress(
  first: MiddlewareList,
  ...more: (MiddlewareList | ErrorMiddleware)[]
): HostAction<Request, Response>;
export function fromExpress(...middleware: unknown[]): Action {
  const given = flattenMiddleware('fromExpress', middleware);
  const stack = given.map((each) => asSubApp(each, { mayStay: true }));
  return toListedAction(stack, { handlers: given, prepare: bringExpress(given[0]) });
}
