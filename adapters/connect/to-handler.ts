import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, BranchData, MountOptions } from '../../src/index';
import {
  ACTIONS,
  badArgument,
  checkAction,
  checkOptions,
  createMount,
  createRouteHandler,
  directCall,
  isRealResponse,
  MOUNT,
  shown,
  wrappedOf,
  type Next,
} from '../../src/internal';
import { toAction } from './wrap';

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
export type Handler = Action & ((req: IncomingMessage, res: ServerResponse, next?: Next) => void);

const STEP_TYPES = { actions: 'array', renderers: 'array', errorHandlers: 'array', logger: 'anything' };
const OPTION_TYPES = {
  compat: 'boolean',
  forwardErrors: 'boolean',
  etag: 'boolean',
  context: 'function',
  when: 'function',
  onError: 'function',
};

/** Actions as one `(req, res, next)` handler, for a route whose path, guards and order stay the host's. */
export function toHandler<Req extends IncomingMessage = IncomingMessage, Res extends ServerResponse = ServerResponse>(
  steps: Steps,
  options: HandlerOptions<Req, Res> = {},
): Handler {
  checkOptions('toHandler', options, OPTION_TYPES);
  const { actions, ...inherited } = toParts(steps);
  const branch = { ...inherited, routes: [{ method: 'ALL', url: '/**', actions }] };
  const mount = createMount('toHandler', branch, options, { compat: options.compat ?? true });
  const [route] = mount.table.routes.list();
  const serve = createRouteHandler(mount, route);
  // Middleware, renderers and error handlers need more of `res` than a few spies, and get whatever it has.
  const needsWholeResponse = route.actions.some(wrappedOf) || route.renderers.length + route.errorHandlers.length > 0;
  const handler = (req: IncomingMessage, res: ServerResponse, next?: Next): unknown =>
    isRealResponse(res) || (needsWholeResponse && res)
      ? serve(req, res, next)
      : directCall().callDirectly(mount, route, req, res, next);
  // Traces and listings of routes show this name.
  const name = route.actions.findLast((action) => !wrappedOf(action))?.name ?? '';
  Object.defineProperty(handler, 'name', { value: name });
  // Options and error handlers hold only inside this mount, so a branch runs such a handler whole.
  const isPlain = Object.keys({ ...inherited, ...options }).length === 0;
  const listed = isPlain ? route.actions : [toAction([handler])];
  return Object.assign(handler, { [MOUNT]: mount, [ACTIONS]: listed }) as unknown as Handler;
}

function toParts(steps: Steps): Pick<BranchData, 'actions'> {
  const parts =
    typeof steps === 'function' || Array.isArray(steps) ? { actions: [steps as Action].flat() } : (steps as BranchData);
  if (!parts?.actions?.length) {
    const problem = `expected an action, a list of actions, or { actions }, not ${shown(steps)}.`;
    throw badArgument('toHandler', problem);
  }
  checkOptions('toHandler', parts, STEP_TYPES);
  parts.actions.forEach((action, index) => checkAction(action, `actions[${index}]`, 'toHandler'));
  return parts;
}
