// `createAction`, `toHandler` and `toMiddleware` once more, typed so that an inline action has Express's `req` and `res`.
// At run time they are the plain functions.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import { createAction } from '../../src/index';
import type { Action, BranchData, Bundle, BundleContext, MountOptions, Params, Source } from '../../src/index';
import type { Listener, NoInferring, Step } from '../../src/internal';
import { toHandler as toConnectHandler, toMiddleware as toConnectMiddleware } from '../connect/to-handler';
import type { Handler, HandlerOptions, Steps } from '../connect/to-handler';

/** The type of `params` or `query` in an app's own request type, or `Otherwise` if that is no narrower than Express's. */
type Own<Req, Key extends 'params' | 'query', Otherwise> =
  Req extends Record<Key, infer Value> ? (Request[Key] extends Value ? Otherwise : Value) : Otherwise;

/** A bundle whose `req` and `res` are Express's. `params` and `query` follow an app's own request type. */
export type ExpressBundle<
  Req extends IncomingMessage = Request,
  Res extends ServerResponse = Response,
  Context = BundleContext,
> = Bundle<Context, Req, Res, Own<Req, 'params', Params>> & { query: Own<Req, 'query', unknown> };

// `any` is no request type: it has always meant the context.
type ContextFor<First> = 0 extends 1 & First ? First : BundleContext;

/**
 * `createAction`, with `req` and `res` typed as Express's or the app's own. The types hold on Express, and on other hosts after a `fromExpress` action.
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

// Only a type argument sets the request's type. An action that is typed for a plain request must not hide Express's.
type OneOrList<Item> = Item | readonly Item[];
type ExpressStep<Req extends IncomingMessage, Res extends ServerResponse> = Step<ExpressBundle<Req, Res>>;

/** `Steps`, in which an inline action has Express's `req` and `res`. */
export type ExpressSteps<Req extends IncomingMessage = Request, Res extends ServerResponse = Response> =
  | OneOrList<ExpressStep<Req, Res>>
  | ({ actions?: readonly ExpressStep<Req, Res>[] } & Pick<BranchData, 'renderers' | 'errorHandlers' | 'logger'>);

/**
 * Turns actions into one `(req, res, next)` handler. The route's path, middleware, `router.param` and order stay Express's.
 * For an app's own request type, write `toHandler<AuthRequest>(…)`.
 * @example
 * express().get('/orders/:id', toHandler(({ params }) => Reply.json(params)));
 */
export function toHandler<Req extends IncomingMessage = Request, Res extends ServerResponse = Response>(
  steps: ExpressSteps<NoInferring<Req>, NoInferring<Res>>,
  options?: HandlerOptions<NoInferring<Req>, NoInferring<Res>>,
): Handler {
  return toConnectHandler<Req, Res>(steps as Steps, options);
}

/**
 * Turns actions into middleware, which calls `next()` if none of them sends a response or fails. An inline action has Express's `req` and `res`.
 * @example
 * const hasKey = toMiddleware(({ req }) => (req.get('X-Key') ? undefined : Reply.sendStatus(401)));
 * express().use('/admin', hasKey, express.Router());
 */
export function toMiddleware<Req extends IncomingMessage = Request, Res extends ServerResponse = Response>(
  actions: OneOrList<ExpressStep<NoInferring<Req>, NoInferring<Res>>>,
  options?: Omit<HandlerOptions<NoInferring<Req>, NoInferring<Res>>, 'when'>,
): Handler;
/** A branch or app as one `(req, res, next)` function. */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(source: Source, options?: MountOptions<Req, Res>): Listener;
export function toMiddleware(source: unknown, options?: MountOptions): Listener {
  return toConnectMiddleware(source as Source, options);
}
