import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { BranchData } from '../../src/index';
import type { Step } from '../../src/internal';
import { toHandler as toConnectHandler, type Handler, type HandlerOptions, type Steps } from '../connect/to-handler';
import type { ExpressBundle } from './express-bundle';

/** Only a type argument sets the request's type. An action that is typed for less must not take Express's away. */
export type Given<T> = [T][T extends unknown ? 0 : never];

type ExpressStep<Req extends IncomingMessage, Res extends ServerResponse> = Step<ExpressBundle<Req, Res>>;

/** `Steps`, in which an inline action has Express's `req` and `res`. */
export type ExpressSteps<Req extends IncomingMessage = Request, Res extends ServerResponse = Response> =
  | ExpressStep<Req, Res>
  | readonly ExpressStep<Req, Res>[]
  | ({ actions?: readonly ExpressStep<Req, Res>[] } & Pick<BranchData, 'renderers' | 'errorHandlers' | 'logger'>);

/**
 * Actions as one `(req, res, next)` handler, for a route whose path, guards, `router.param` and order stay Express's.
 * For an app's own request type, write `toHandler<AuthRequest>(…)`.
 * @example
 * express().get('/orders/:id', toHandler(({ params }) => Reply.json(params)));
 */
export function toHandler<Req extends IncomingMessage = Request, Res extends ServerResponse = Response>(
  steps: ExpressSteps<Given<Req>, Given<Res>>,
  options?: HandlerOptions<Given<Req>, Given<Res>>,
): Handler {
  return toConnectHandler<Req, Res>(steps as Steps, options);
}
