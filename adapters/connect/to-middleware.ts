import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BranchData, MountOptions, Source } from '../../src/index';
import {
  badArgument,
  checkOptions,
  createListener,
  createMount,
  HANDLER_OPTIONS,
  TREE,
  warnIfIdle,
  withTraits,
} from '../../src/internal';
import { handlerOf } from './handler';
import type { Handler, HandlerOptions } from './to-handler';
import { toAction } from './wrap';

type Actions = NonNullable<BranchData['actions']>;

/**
 * Actions as middleware, which calls `next()` when they run out. What they put in `context` goes on with the request.
 * @example
 * connect().use(toMiddleware(({ req }) => (req.headers['x-key'] ? undefined : Reply.sendStatus(401))));
 */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(actions: Actions[number] | Actions, options?: Omit<HandlerOptions<Req, Res>, 'when'>): Handler;
/** A branch or app as one `(req, res, next)` function, whose cost doesn't grow with the number of routes. */
export function toMiddleware<
  Req extends IncomingMessage = IncomingMessage,
  Res extends ServerResponse = ServerResponse,
>(source: Source, options?: MountOptions<Req, Res>): ReturnType<typeof createListener>;
export function toMiddleware(
  source: Source | Actions[number] | Actions,
  options?: MountOptions,
): ReturnType<typeof createListener> {
  if (Array.isArray(source)) return fromActions(source, options);
  if (typeof source === 'function' && !(TREE in source)) return fromActions([source], options);
  const mount = createMount('toMiddleware', source as Source, options);
  warnIfIdle('toMiddleware', mount);
  return createListener(mount);
}

function fromActions(actions: Actions, options: MountOptions = {}): Handler {
  if (options?.when !== undefined)
    throw badArgument('toMiddleware', '"when" would let a request skip these actions. Put the condition in an action.');
  const { when, ...optionTypes } = HANDLER_OPTIONS;
  checkOptions('toMiddleware', options, optionTypes);
  const handler = handlerOf('toMiddleware', { actions }, options, { isMiddleware: true });
  return withTraits(handler, { atEnd: toAction([]) });
}
