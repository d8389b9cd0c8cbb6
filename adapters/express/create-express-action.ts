import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import { createAction, type Action, type Bundle, type BundleContext } from '../../src/index';
import type { ExpressBundle } from './express-bundle';

// `any` is no request type: it has always meant the context.
type ContextFor<First> = 0 extends 1 & First ? First : BundleContext;

/**
 * `createAction`, with `req` and `res` typed as Express's or the app's own. They are that on Express, and after `fromExpress` elsewhere.
 * @example
 * createExpressAction<express.Request<{ id: string }>>(({ req, params }) => [req.ip, params.id]);
 */
export function createExpressAction<Req extends IncomingMessage = Request, Context = ContextFor<Req>>(
  action: (bundle: ExpressBundle<Req, Response, Context>) => unknown,
): Action;
/** `createExpressAction`, with the type of `context` as its first type argument. */
export function createExpressAction<
  Context = BundleContext,
  Req extends IncomingMessage = Request,
  Res extends ServerResponse = Response,
>(action: (bundle: ExpressBundle<Req, Res, Context>) => unknown): Action;
export function createExpressAction(action: (bundle: never) => unknown): Action {
  return createAction(action as (bundle: Bundle) => unknown);
}
