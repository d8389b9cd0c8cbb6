// What `toHandler` and `toMiddleware` make of actions: a function for the host, which a test or a branch can take too.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Action, BranchData, MountOptions } from '../../src/index';
import {
  ACTIONS,
  checkAction,
  createMount,
  createRouteHandler,
  directCall,
  expandActions,
  isRealResponse,
  MOUNT,
  serveAsMiddleware,
  wrappedOf,
  type Next,
} from '../../src/internal';
import type { Handler } from './to-handler';
import { toAction } from './wrap';

/** The options that such a function takes. */
export const OPTION_TYPES = {
  compat: 'boolean',
  forwardErrors: 'boolean',
  etag: 'boolean',
  context: 'function',
  when: 'function',
  onError: 'function',
};

/** Actions as a `(req, res, next)` function. With `goOn`, an action that follows the others, it is middleware. */
export function handlerOf(
  caller: string,
  { actions = [], ...inherited }: Pick<BranchData, 'actions'>,
  options: MountOptions,
  goOn?: Action,
): Handler {
  actions.forEach((action, index) => checkAction(action, `actions[${index}]`, caller));
  const branch = {
    ...inherited,
    routes: [{ method: 'ALL', url: '/**', actions: goOn ? [...actions, goOn] : actions }],
  };
  const isMiddleware = goOn !== undefined;
  const mount = createMount(caller, branch, options, { compat: options.compat ?? true, isHandler: true, isMiddleware });
  const [route] = mount.table.routes.list();
  // Middleware, renderers and error handlers need more of `res` than a few spies, and get whatever it has.
  const needsWholeResponse = route.actions.some(wrappedOf) || route.renderers.length + route.errorHandlers.length > 0;
  const handler = (req: IncomingMessage, res: ServerResponse, next?: Next): unknown =>
    isRealResponse(res) || (needsWholeResponse && res)
      ? serve(req, res, next)
      : directCall().callDirectly(mount, route, req, res, next);
  const serve = isMiddleware ? serveAsMiddleware(mount, route, handler) : createRouteHandler(mount, route);

  const own = expandActions(actions);
  // Traces and listings of routes show this name.
  Object.defineProperty(handler, 'name', { value: own.findLast((action) => !wrappedOf(action))?.name ?? '' });
  // Options and error handlers hold only inside this mount, so a branch runs such a handler whole.
  const isPlain = Object.keys({ ...inherited, ...options }).length === 0;
  // To the commands, what shows its mount is a route that has moved.
  const shown = isMiddleware ? {} : { [MOUNT]: mount };
  return Object.assign(handler, shown, { [ACTIONS]: isPlain ? own : [toAction([handler])] }) as unknown as Handler;
}
