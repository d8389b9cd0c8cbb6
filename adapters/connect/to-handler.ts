// Turns actions or a branch into a `(req, res, next)` function. A unit test may also call such a function with a mock of
// `res`, and a branch may list it as an action.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, BranchData, Bundle, MountOptions, Source } from '../../src/index';
import {
  asGuard,
  badArgument,
  callActions,
  checkAction,
  checkOptions,
  createListener,
  createMount,
  expandActions,
  HANDLER_OPTIONS,
  isRealResponse,
  mockCall,
  MOUNT,
  serveActions,
  shown,
  TREE,
  unguarded,
  warnIfNoRoutes,
  withTraits,
  wrappedOf,
} from '../../src/internal';
import type { Next } from '../../src/internal';
import { toAction } from './from-middleware';

/** What a handler runs: an action, a list of them, or those with renderers, error handlers and a logger. */
export type Steps =
  | NonNullable<BranchData['actions']>[number]
  | NonNullable<BranchData['actions']>
  | Pick<BranchData, 'actions' | 'renderers' | 'errorHandlers' | 'logger'>;

/** The options of `toHandler`. Those that concern matching are the host's here. */
export type HandlerOptions<Req = IncomingMessage, Res = ServerResponse> = Omit<
  MountOptions<Req, Res>,
  'fallthrough' | 'caseSensitive' | 'strict'
>;

/** What `toHandler` gives: a handler for a route of the host's, which a branch also takes in its `actions`. */
export type Handler = Action &
  ((req: IncomingMessage, res: ServerResponse, next?: Next) => void) &
  // No call gets this far. It lets a handler stand for an interface's member, whatever that is said to return.
  ((req: IncomingMessage, res: ServerResponse, next?: Next) => never);

const STEP_TYPES = { actions: 'array', renderers: 'array', errorHandlers: 'array', logger: 'anything' };

/**
 * Actions as one `(req, res, next)` handler, for a route whose path, guards and order stay the host's.
 * @example
 * connect().use('/health', toHandler(() => 'ok'));
 */
export function toHandler<Req extends IncomingMessage = IncomingMessage, Res extends ServerResponse = ServerResponse>(
  steps: Steps,
  options: HandlerOptions<Req, Res> = {},
): Handler {
  checkOptions('toHandler', options, HANDLER_OPTIONS);
  return handlerOf('toHandler', toParts(steps), options, 'handler');
}

function toParts(steps: Steps): Pick<BranchData, 'actions'> {
  const parts =
    typeof steps === 'function' || Array.isArray(steps) ? { actions: [steps as Action].flat() } : (steps as BranchData);
  if (!parts?.actions?.length) {
    const problem = `expected an action, a list of actions, or { actions }, not ${shown(steps)}.`;
    throw badArgument('toHandler', problem);
  }
  checkOptions('toHandler', parts, STEP_TYPES);
  return parts;
}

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
  warnIfNoRoutes('toMiddleware', mount);
  return createListener(mount);
}

function fromActions(actions: Actions, options: MountOptions = {}): Handler {
  if (options?.when !== undefined)
    throw badArgument('toMiddleware', '"when" would let a request skip these actions. Put the condition in an action.');
  const { when, ...optionTypes } = HANDLER_OPTIONS;
  checkOptions('toMiddleware', options, optionTypes);
  const handler = handlerOf('toMiddleware', { actions }, options, 'middleware');
  return withTraits(handler, { atEnd: toAction([]) });
}

/** Actions as a `(req, res, next)` function. As middleware, it calls `next()` when they run out. */
function handlerOf(
  caller: string,
  { actions = [], ...inherited }: Pick<BranchData, 'actions'>,
  options: MountOptions,
  kind: 'handler' | 'middleware',
): Handler {
  actions.forEach((action, index) => checkAction(action, `actions[${index}]`, caller));
  const own = kind === 'middleware' ? expandActions(actions).map(asGuard) : expandActions(actions);
  const branch = { ...inherited, routes: [{ method: 'ALL', url: '/**', actions: own }] };
  const mount = createMount(caller, branch, options, { compat: options.compat ?? true, kind });
  const [route] = mount.table.routes.list();
  // Middleware, renderers and error handlers need more of `res` than a few spies, and get whatever it has.
  const needsWholeResponse =
    own.map(unguarded).some(wrappedOf) || route.renderers.length + route.errorHandlers.length > 0;
  function handler(req: IncomingMessage, res: ServerResponse, next?: Next): unknown {
    if (isRealResponse(res) || (needsWholeResponse && res)) return serveActions(mount, route, req, res, next);
    if (res === undefined && 'getBody' in Object(req)) return callActions(own, req as unknown as Bundle);
    return mockCall().serveMock(mount, route, req, res, next);
  }

  // Traces and listings of routes show this name.
  Object.defineProperty(handler, 'name', { value: own.findLast((action) => !wrappedOf(action))?.name ?? '' });
  // Options and error handlers hold only inside this mount, so a branch runs such a handler whole.
  const isPlain = Object.keys({ ...inherited, ...options }).length === 0;
  withTraits(handler, { actions: isPlain ? own : [toAction([handler])] });
  // status and record look for this symbol to tell that a route has moved.
  return Object.assign(handler, kind === 'handler' && { [MOUNT]: mount }) as unknown as Handler;
}
