// Parses the routes inside existing `mount` calls, so that a later `move` can continue from an earlier one.
import type { NodePath } from '@babel/traverse';
import { memoized } from '../../../lists/memoized';
import { constantText } from '../../project/loads';
import {
  argumentsOf,
  calleeName,
  childOf,
  constantOf,
  flattened,
  keyOf,
  methodOf,
  positionOf,
} from '../../project/nodes';
import type { FileAst } from '../../project/source';
import type { Reader } from './facts';
import { isRouteMaker, listedIn, routeArgumentAt } from './routes';

/** A route that is written out in a `mount` call. */
export interface MountedRoute {
  router: NodePath;
  method: string;
  url: NodePath;
  /** There if they are written out. */
  actions: NodePath[] | undefined;
  /** Whether its mount has Express's rules, and no other option. */
  isCompat: boolean;
  /** Whether it is in a list that stands outside that call. */
  isApart: boolean;
}

/** The routes of a call, if it is one of `mount`. */
export function mountedBy(call: NodePath): MountedRoute[] {
  const [router, branch, options] = /^(?:mount|arborMount_*)$/.test(calleeName(call)) ? argumentsOf(call) : [];
  const routes = branch && fieldOf(branch, 'routes');
  const isCompat = Boolean(options && fieldOf(options, 'compat')?.isBooleanLiteral({ value: true }));
  const common = { router, isCompat, isApart: routes !== undefined && !call.isAncestor(routes) };
  return flattened(routes ? [routes] : []).flatMap((route) => {
    const [first, ...rest] = isRouteMaker(route) ? argumentsOf(route) : [];
    if (first) return { ...common, method: methodOf(route).toUpperCase(), url: first, actions: listedIn(rest) };
    const [method, url, list] = ['method', 'url', 'actions'].map((name) => fieldOf(route, name));
    const actions = list?.isArrayExpression() ? listedIn([list]) : undefined;
    return method?.isStringLiteral() && url ? { ...common, method: method.node.value, url, actions } : [];
  });
}

/** The routes of each `mount` in a file. */
export const mountedIn = memoized(({ text, calls }: FileAst): MountedRoute[] =>
  text.includes('arbor-express/express') ? calls.flatMap(mountedBy) : [],
);

/** Whether an action is a call of `fromExpress`. */
export const isFromExpress = (action: NodePath): boolean =>
  action.isCallExpression() && /^from(?:Arbor)?Express_*$/.test(calleeName(action));

/** What a route lists, in order: its actions, and the middleware in each `fromExpress`. */
export function listedBy({ actions = [] }: MountedRoute): { path: NodePath; isAction: boolean }[] {
  return actions.flatMap((action) =>
    isFromExpress(action)
      ? listedIn(argumentsOf(action)).map((path) => ({ path, isAction: false }))
      : { path: action, isAction: true as boolean },
  );
}

/** Records a file's mounted routes, so that the Express functions still in them can move. */
export function readMountedRoutes({ places, module, source }: Reader): void {
  mountedIn(source).forEach((route, index) => {
    const listed = route.isCompat ? listedBy(route) : [];
    // Several routes may share one named list.
    if (listed.length === 0 || places.listed.has(listed[0].path.node)) return;
    const routeArgs = listed.map(({ path, isAction }) => ({ ...routeArgumentAt(places, path), isAction }));
    const last = routeArgs[routeArgs.length - 1];
    const facts = { method: route.method, path: constantText(route.url), router: places.madeUp(route.router) };
    module.routes.push({
      ...positionOf(listed[listed.length - 1].path),
      ...facts,
      index,
      isMounted: true,
      hint: 'typed',
      routeArgs,
      last,
    });
  });
}

/** A field of an object, or the list that it names. */
function fieldOf(object: NodePath, name: string): NodePath | undefined {
  const fields = object.isObjectExpression() ? object.get('properties') : [];
  const found = fields.find(({ node }) => node.type === 'ObjectProperty' && keyOf(node.key, node.computed) === name);
  const value = found && childOf(found, 'value');
  const named = value && constantOf(value);
  return named?.isArrayExpression() ? named : value;
}
