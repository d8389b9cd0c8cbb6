import type { Request, Response } from 'express';
import { createAction, type Action, type Bundle, type BundleContext } from '../../src/index';

/** `createAction`, with `req` and `res` typed as Express's. They are that on Express, and after `fromExpress` elsewhere. */
export function createExpressAction<Context = BundleContext>(
  action: (bundle: Bundle<Context, Request, Response>) => unknown,
): Action {
  return createAction(action as (bundle: Bundle<Context>) => unknown);
}
