// Turns actions or a branch into a `(req, res, next)` function.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, BranchData, MountOptions, Source } from '../../src/index';
import { createHandler, createListener, createMiddleware, createMount, TREE } from '../../src/internal';
import type { ListedAction, Listener, Next } from '../../src/internal';

type Actions = ListedAction | readonly ListedAction[];

/** What a handler runs: an action, a list of them, or those with renderers, error handlers and a logger. */
export type Steps = Actions | Pick<BranchData, 'actions' | 'renderers' | 'errorHandlers' | 'logger'>;

/** The options of `toHandler`: those of a mount, less the ones for matching, which the host does. */
export type HandlerOptions<Req = IncomingMessage, Res = ServerResponse> = Omit<
  MountOptions<Req, Res>,
  'fallthrough' | 'caseSensitive' | 'strict'
>;

/** What `toHandler` returns: a handler for one of the host's routes. A branch can also list it in `actions`. */
export type Handler = Action &
  ((req: IncomingMessage, res: ServerResponse, next?: Next) => void) &
  // No call resolves to this signature. It lets a handler implement an interface's method, whatever its return type.
  ((req: IncomingMessage, res: ServerResponse, next?: Next) => never);

/**
 * Turns actions into one `(req, res, next)` handler. The route's path, middleware and order stay the host's.
 * @example
 * connect().use('/health', toHandler(() => 'ok'));
 */
export function toHandler<Req extends IncomingMessage = IncomingMessage, Res extends ServerResponse = ServerResponse>(
  steps: Steps,
  options: HandlerOptions<Req, Res> = {},
): Handler {
  return createHandler(steps as Action | BranchData, options) as Handler;
}

/**
 * Turns actions into middleware, which calls `next()` if none of them sends a response or fails. Later Arbor routes see what the actions put in `context`.
 * @example
 * connect().use(toMiddleware(({ req }) => (req.headers['x-key'] ? undefined : Reply.sendStatus(401))));
 */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(actions: Actions, options?: Omit<HandlerOptions<Req, Res>, 'when'>): Handler;
/** A branch or app as one `(req, res, next)` function, whose cost doesn't grow with the number of routes. */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(source: Source, options?: MountOptions<Req, Res>): Listener;
export function toMiddleware(source: Source | Actions, options?: MountOptions): Listener {
  if (Array.isArray(source)) return createMiddleware(source, options);
  if (typeof source === 'function' && !(TREE in source)) return createMiddleware([source], options);
  return createListener(createMount('toMiddleware', source as Source, options));
}
