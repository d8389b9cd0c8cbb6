// Finds route arguments that add routes themselves. A `mount` evaluates all arguments first, which would reorder them.
import type { NodePath } from '@babel/traverse';
import { childOf, contains, isBind, textOf } from '../../project/nodes';
import type { Known } from '../handlers/known';
import type { RouteCall, RouterCall } from '../values/facts';
import { functionsIn, isFromPackage } from '../values/flow';
import { placeOf } from '../values/places';
import { partsOf } from '../values/routes';

/** Returns a test for whether a call in a route's arguments may add to the same router. */
export function routeAdders({ project, modules, flow, origins }: Known): (route: RouteCall) => boolean {
  // A function that takes its router as a parameter must be given it, which shows in the call.
  const isReachable = (call: RouterCall): boolean =>
    call.within !== undefined &&
    flow.parameterAt(call.router[0])?.owner.start !== call.within &&
    origins.mayBeOnRouter(call);
  const inFunctions = new Map(
    [...modules].map(([file, { routes, middleware }]) => [
      file,
      [...routes, ...middleware].filter((each) => isReachable(each)),
    ]),
  );
  function addsTo(route: RouteCall, file: string): boolean {
    const own = origins.routersAt(route.router);
    return (inFunctions.get(file) ?? []).some(({ within, router }) => {
      if (file === route.file && within === route.within) return false;
      const other = origins.routersAt(router);
      return own.length === 0 || other.length === 0 || other.some((each) => own.includes(each));
    });
  }

  return (route) => {
    const { text, listingCalls } = project.source(route.file);
    const { router, handlers } = partsOf(listingCalls[route.index]);
    const name = textOf(router.node, text);
    return handlers.flatMap(callsIn).some((call) => {
      const callee = placeOf(project, childOf(call, 'callee'));
      if (isBind(call) || origins.makerAt(callee)) return false;
      if (contains(call.node, (node) => textOf(node, text) === name)) return true;
      const held = callee && flow.heldAt(flow.sourcesOf(callee));
      if (held && isFromPackage(held)) return false;
      const files = project.withImports(held ? functionsIn(held).map(({ file }) => file) : []);
      return (files.size > 0 ? [...files] : [route.file]).some((file) => addsTo(route, file));
    });
  };
}

/** The calls that are made when an expression is worked out. */
function callsIn(path: NodePath): NodePath[] {
  if (path.isFunction()) return [];
  const calls: NodePath[] = path.isCallExpression() || path.isNewExpression() ? [path] : [];
  path.traverse({
    Function: (fn) => fn.skip(),
    'CallExpression|NewExpression': (call: NodePath) => void calls.push(call),
  });
  return calls;
}
