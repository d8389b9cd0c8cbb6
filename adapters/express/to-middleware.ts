import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { MountOptions, Source } from '../../src/index';
import type { Next, Step } from '../../src/internal';
import type { Handler, HandlerOptions } from '../connect/to-handler';
import { toMiddleware as toConnectMiddleware } from '../connect/to-middleware';
import type { ExpressBundle } from './express-bundle';
import type { Given } from './to-handler';

type Actions<Given> = Step<Given> | readonly Step<Given>[];

/**
 * Actions as middleware, which calls `next()` when they run out. An inline action has Express's `req` and `res`.
 * @example
 * const hasKey = toMiddleware(({ req }) => (req.get('X-Key') ? undefined : Reply.sendStatus(401)));
 * express().use('/admin', hasKey, express.Router());
 */
export function toMiddleware<Req extends IncomingMessage = Request, Res extends ServerResponse = Response>(
  actions: Actions<ExpressBundle<Given<Req>, Given<Res>>>,
  options?: Omit<HandlerOptions<Given<Req>, Given<Res>>, 'when'>,
): Handler;
/** A branch or app as one `(req, res, next)` function. */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(source: Source, options?: MountOptions<Req, Res>): (req: IncomingMessage, res: ServerResponse, next?: Next) => void;
export function toMiddleware(source: unknown, options?: MountOptions): ReturnType<typeof toConnectMiddleware> {
  return toConnectMiddleware(source as Source, options);
}
