// Makes the `(req, res, next)` function of `toHandler` and `toMiddleware`. A host calls it, a branch may list it as an
// action, and a unit test may call it with a mock of `res`. The last is why this file stands above `testing/`.
import { badArgument, checkOptions, shown } from './errors/setup-error';
import { HandlerHost, MiddlewareHost } from './hosts/host';
import type { Bundle } from './model/bundle';
import { checkAction } from './model/check';
import { expandActions, unguarded, withTraits, wrappedOf } from './model/traits';
import { MOUNT, type Action, type BranchData } from './model/tree';
import { callActions, middlewareAction } from './pipeline/call';
import { asGuard } from './pipeline/guard';
import { createMount, HANDLER_OPTIONS, type Mount, type MountOptions } from './pipeline/mount';
import { named, serve, type Listener } from './pipeline/serve';
import { isRealResponse, mockCall } from './testing/index';

const STEP_TYPES = { actions: 'array', renderers: 'array', errorHandlers: 'array', logger: 'anything' };

/** Checks the arguments of `toHandler`, and makes its function. */
export function createHandler(steps: Action | BranchData, options: MountOptions): Listener {
  checkOptions('toHandler', options, HANDLER_OPTIONS);
  const branch = typeof steps === 'function' || Array.isArray(steps) ? { actions: [steps as Action].flat() } : steps;
  if (!branch?.actions?.length)
    throw badArgument('toHandler', `expected an action, a list of actions, or { actions }, not ${shown(steps)}.`);
  checkOptions('toHandler', branch, STEP_TYPES);
  return compileActions('handler', branch, options);
}

/** Checks the arguments of `toMiddleware(actions)`, and makes a function that calls `next()` when the actions run out. */
export function createMiddleware(actions: BranchData['actions'], options: MountOptions = {}): Listener {
  if (options?.when !== undefined)
    throw badArgument('toMiddleware', '"when" would let a request skip these actions. Put the condition in an action.');
  const { when, ...optionTypes } = HANDLER_OPTIONS;
  checkOptions('toMiddleware', options, optionTypes);
  return withTraits(compileActions('middleware', { actions }, options), { atEnd: middlewareAction([]) });
}

/** Compiles actions as the only route of a mount, and returns the function that serves that route. */
function compileActions(kind: Mount['kind'], given: BranchData, options: MountOptions): Listener {
  const { actions = [], ...inherited } = given;
  const caller = kind === 'middleware' ? 'toMiddleware' : 'toHandler';
  actions.forEach((action, index) => checkAction(action, `actions[${index}]`, caller));
  const own = kind === 'middleware' ? expandActions(actions).map(asGuard) : expandActions(actions);
  const branch = { ...inherited, routes: [{ method: 'ALL', url: '/**', actions: own }] };
  const mount = createMount(caller, branch, options, { compat: options.compat ?? true, kind });
  const [route] = mount.table.routes.list();
  // Middleware, renderers and error handlers need more of `res` than a few spies, so they get the mock as it is.
  const needsWholeResponse =
    own.map(unguarded).some(wrappedOf) || route.renderers.length + route.errorHandlers.length > 0;
  // Traces and listings of routes show this name.
  const handler = named(own.findLast((action) => !wrappedOf(action))?.name ?? '', (req, res, next) => {
    if (isRealResponse(res) || (needsWholeResponse && res)) {
      const host = kind === 'middleware' ? new MiddlewareHost(req, res, next) : new HandlerHost(req, res, next);
      return serve(mount, host, route, '/');
    }
    if (res === undefined && 'getBody' in Object(req)) return callActions(own, req as unknown as Bundle);
    return new (mockCall().MockHost)(req ?? {}, res ?? {}, next).serve(mount, route);
  });
  // Options and error handlers hold only inside this mount, so a branch runs a handler that has any as middleware.
  const isPlain = Object.keys({ ...inherited, ...options }).length === 0;
  withTraits(handler, { actions: isPlain ? own : [middlewareAction([handler])] });
  // status and record look for this symbol to tell that a route has moved.
  return Object.assign(handler, kind === 'handler' && { [MOUNT]: mount });
}
