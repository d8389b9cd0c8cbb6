import type { Request, Response } from 'express';
import type { Action } from '../../src/index';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { toListedAction } from '../connect/wrap';
import { asSubApp, bringExpress } from './wrapped-app';

/**
 * `fromMiddleware` for middleware that needs Express's `req` and `res`. It works on node:http and Connect too.
 * @example
 * createBranch({ actions: [fromExpress(express.json())] });
 */
export function fromExpress(...middleware: MiddlewareList<Request, Response>[]): Action {
  const given = flattenMiddleware('fromExpress', middleware);
  const stack = given.map((each) => asSubApp(each, { mayStay: true }));
  return toListedAction(stack, { handlers: given, prepare: bringExpress(given[0]) });
}
