import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { BranchData } from '../../src/index';
import { toHandler as toConnectHandler, type Handler, type HandlerOptions, type Steps } from '../connect/to-handler';
import type { ExpressBundle } from './express-bundle';

// Only a type argument sets the request's type. An action that is typed for less must not take Express's away.
type Given<T> = [T][T extends unknown ? 0 : never];

// An action that is typed already. The generic signature keeps this member from typing the parameter of an inline one.
type TypedAction = NonNullable<BranchData['actions']>[number] & (<Unused>(bundle: never, unused: Unused) => unknown);

// Declared as a method, so that one which expects more of `req` fits too.
export type Step<Req extends IncomingMessage, Res extends ServerResponse> =
  { action(bundle: ExpressBundle<Req, Res>): unknown }['action'] | TypedAction;

/** `Steps`, in which an inline action has Express's `req` and `res`. */
export type ExpressSteps<Req extends IncomingMessage = Request, Res extends ServerResponse = Response> =
  | Step<Req, Res>
  | readonly Step<Req, Res>[]
  | ({ actions?: readonly Step<Req, Res>[] } & Pick<BranchData, 'renderers' | 'errorHandlers' | 'logger'>);

/**
 * Actions as one `(req, res, next)` handler, for a route whose path, guards, `router.param` and order stay Express's.
 * For an app's own request type, write `toHandler<AuthRequest>(…)`.
 */
export function toHandler<Req extends IncomingMessage = Request, Res extends ServerResponse = Response>(
  steps: ExpressSteps<Given<Req>, Given<Res>>,
  options?: HandlerOptions<Given<Req>, Given<Res>>,
): Handler {
  return toConnectHandler<Req, Res>(steps as Steps, options);
}
