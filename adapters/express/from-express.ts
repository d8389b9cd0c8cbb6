import type { Request, Response } from 'express';
import type { Action } from '../../src/index';
import { flattenMiddleware, type MiddlewareList } from '../connect/middleware';
import { toAction } from '../connect/wrap';
import { asSubApp, ensureExpress } from './wrapped-app';

/** `fromMiddleware` for middleware that needs Express's `req` and `res`. It works on node:http and Connect too. */
export function fromExpress(...middleware: MiddlewareList<Request, Response>[]): Action {
  const given = flattenMiddleware('fromExpress', middleware);
  return toAction(
    {
      middleware: given.map((each) => asSubApp(each, { mayStay: true })),
      isMounted: false,
      adopt: (exchange) => ensureExpress(exchange, given[0]),
    },
    given,
  );
}
