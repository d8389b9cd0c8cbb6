// Checks statically that each route keeps its guards, since tests rarely send unauthenticated requests.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import { addTo } from '../../lists/groups';
import { memoized } from '../../lists/memoized';
import type { RouterPlan } from '../analyse/routers/branches';
import { makerNamed } from '../analyse/routers/controllers';
import { endOfChain } from '../analyse/routers/route-plan';
import { isFromExpress, mountedBy } from '../analyse/values/mounted';
import { isRouteMaker, listedIn, partsOf } from '../analyse/values/routes';
import { argumentsOf, calleeName, flattened, isFunction, methodOf, textOf, VERBS } from '../project/nodes';
import type { FileAst } from '../project/source';
import type { Pass } from '../rewrite/run-passes';

/** A pass that edits nothing. It throws if a file's routes, middleware or guards differ, or have changed order. */
export const sameGuards: Pass<RouterPlan> = {
  isFor: ({ file }, edited) => file === edited,
  edits(_router, source, { original }) {
    const [before, after] = [original, source].map(entriesIn);
    if (before !== after) throw new Error('its routes would have other guards, or another order');
    return [];
  },
};

/** A line for each route and each call of `use` or `param`, in the order that they are made. */
const entriesIn = memoized(({ program, text }: FileAst): string => {
  // A router that is written inside a call has lines of its own.
  const holders = new Set<Node>();
  const brief = (path: NodePath): string => {
    if (!path.node || holders.has(path.node)) return path.node ? 'router' : '';
    // A guard may lose its `toMiddleware`, and its parameter gain a type.
    const { node } = (path.isCallExpression() && makerNamed(calleeName(path)) && argumentsOf(path)[0]) || path;
    return textOf(isFunction(node) ? node.body : node, text).replace(/\s+/g, '');
  };
  const opened = (handlers: NodePath[]): NodePath[] =>
    listedIn(handlers).flatMap((each) => (isFromExpress(each) ? opened(argumentsOf(each)) : each));
  const linesFor = (method: string, path: NodePath, handlers: NodePath[]): string[] =>
    flattened([path]).map((each) => [method, brief(each), ...opened(handlers).slice(0, -1).map(brief)].join(' '));

  // By the function that makes them, as the calls inside a list's actions now come before all of its routes.
  const lines = new Map<unknown, string[]>();
  function read(call: NodePath<CallExpression>): string[] {
    const method = methodOf(call);
    if (/^(?:use|param)$/.test(method)) return [[method, ...argumentsOf(call).map(brief)].join(' ')];
    const parts = VERBS.test(method) && !isRouteMaker(call) ? partsOf(call) : undefined;
    if (parts?.path && parts.handlers.length > 0) return linesFor(method.toUpperCase(), parts.path, parts.handlers);
    return mountedBy(call).flatMap((route) => linesFor(route.method, route.url, route.actions ?? []));
  }
  program.traverse({
    CallExpression: {
      exit(call) {
        const own = read(call);
        const owner = own.length > 0 ? endOfChain(call).getFunctionParent()?.node : undefined;
        for (const line of own) addTo(lines, owner, line);
        if (own.length > 0) call.find(({ node }) => holders.has(node) || !holders.add(node));
      },
    },
  });
  return [...lines.values()]
    .map((own) => own.join('\n'))
    .sort()
    .join('\n');
});
