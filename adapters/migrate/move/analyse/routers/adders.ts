// Finds route arguments that add routes themselves. A `mount` evaluates all arguments first, which would reorder them.
import type { NodePath } from '@babel/traverse';
import { childOf, contains, isBind, textOf } from '../../project/nodes';
import type { ProjectFacts } from '../handlers/project-facts';
import type { RouteCall, RouterCall } from '../values/facts';
import { functionsIn, isFromPackage } from '../values/flow';
import { placeOf } from '../values/places';
import { partsOf } from '../values/routes';

/** Whether a call in a route's arguments may add to the same router. */
export function mayAddRoutes({ project, modules, flow, origins }: ProjectFacts, route: RouteCall): boolean {
  function isAdding(call: RouterCall): boolean {
    const { file, within, router } = call;
    if (within === undefined || (file === route.file && within === route.within)) return false;
    // A function that takes its router as a parameter must be given it, which shows in the call.
    if (flow.parameterAt(router[0])?.owner.start === within || !origins.mayBeOnRouter(call)) return false;
    const [own, other] = [origins.routersAt(route.router), origins.routersAt(router)];
    return own.length === 0 || other.length === 0 || other.some((each) => own.includes(each));
  }

  const { text, routerCalls } = project.source(route.file);
  const { router, handlers } = partsOf(routerCalls[route.index]);
  return handlers.flatMap(callsIn).some((call) => {
    const callee = placeOf(project, childOf(call, 'callee'));
    if (isBind(call) || origins.makerAt(callee)) return false;
    if (contains(call.node, (node) => textOf(node, text) === textOf(router.node, text))) return true;
    const held = callee && flow.heldAt(flow.sourcesOf(callee));
    if (held && isFromPackage(held)) return false;
    const files = project.withImports(held ? functionsIn(held).map(({ file }) => file) : []);
    const reached = (files.size > 0 ? [...files] : [route.file]).flatMap((file) => modules.get(file) ?? []);
    return reached.some(({ routes, middleware }) => routes.some(isAdding) || middleware.some(isAdding));
  });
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
