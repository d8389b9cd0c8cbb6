import type { Request, Response } from 'express';
import { toHandler as toConnectHandler, type HandlerOptions, type Steps } from '../connect/to-handler';

/** Actions as one `(req, res, next)` handler, for a route whose path, guards, `router.param` and order stay Express's. */
export const toHandler: (
  steps: Steps,
  options?: HandlerOptions<Request, Response>,
) => ReturnType<typeof toConnectHandler> = toConnectHandler;
