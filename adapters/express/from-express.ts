import type { Request, Response } from 'express';
import type { Action } from '../../src/index';
import { fromMiddleware } from '../connect/from-middleware';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { asSubApp, ensureExpress } from './express-host';

/** `fromMiddleware` for middleware that needs Express's `req` and `res`. It works on node:http and Connect too. */
export function fromExpress(...middleware: MiddlewareList<Request, Response>[]): Action {
  return fromMiddleware(
    ensureExpress,
    flattenMiddleware('fromExpress', middleware).map((each) => asSubApp(each, true)),
  );
}
