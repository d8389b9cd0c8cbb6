// What `toHandler` and `toMiddleware` make of actions: a function for the host, which a test or a branch can take too.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { BranchData, Bundle, MountOptions } from '../../src/index';
import {
  asGuard,
  callActions,
  checkAction,
  createMount,
  createRouteHandler,
  expandActions,
  isRealResponse,
  mockCall,
  MOUNT,
  serveAsMiddleware,
  unguarded,
  withTraits,
  wrappedOf,
  type Next,
} from '../../src/internal';
import type { Handler } from './to-handler';
import { toAction } from './wrap';

/** Actions as a `(req, res, next)` function. As middleware, it calls `next()` when they run out. */
export function handlerOf(
  caller: string,
  { actions = [], ...inherited }: Pick<BranchData, 'actions'>,
  options: MountOptions,
  { isMiddleware = false } = {},
): Handler {
  actions.forEach((action, index) => checkAction(action, `actions[${index}]`, caller));
  const own = isMiddleware ? expandActions(actions).map(asGuard) : expandActions(actions);
  const branch = { ...inherited, routes: [{ method: 'ALL', url: '/**', actions: own }] };
  const mount = createMount(caller, branch, options, { compat: options.compat ?? true, isHandler: true, isMiddleware });
  const [route] = mount.table.routes.list();
  // Middleware, renderers and error handlers need more of `res` than a few spies, and get whatever it has.
  const needsWholeResponse =
    own.map(unguarded).some(wrappedOf) || route.renderers.length + route.errorHandlers.length > 0;
  function handler(req: IncomingMessage, res: ServerResponse, next?: Next): unknown {
    if (isRealResponse(res) || (needsWholeResponse && res)) return serve(req, res, next);
    if (res === undefined && 'getBody' in Object(req)) return callActions(own, req as unknown as Bundle);
    return mockCall().serveMock(mount, route, req, res, next);
  }
  const serve = isMiddleware ? serveAsMiddleware(mount, route) : createRouteHandler(mount, route);

  // Traces and listings of routes show this name.
  Object.defineProperty(handler, 'name', { value: own.findLast((action) => !wrappedOf(action))?.name ?? '' });
  // Options and error handlers hold only inside this mount, so a branch runs such a handler whole.
  const isPlain = Object.keys({ ...inherited, ...options }).length === 0;
  // To the commands, what shows its mount is a route that has moved.
  const shown = isMiddleware ? {} : { [MOUNT]: mount };
  withTraits(handler, { actions: isPlain ? own : [toAction([handler])] });
  return Object.assign(handler, shown) as unknown as Handler;
}
