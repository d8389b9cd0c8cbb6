// The two lists of passes: one for handlers, and one for routers.
import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import type { Controller } from '../analyse/routers/controllers';
import type { RouteArgument } from '../analyse/values/facts';
import type { Project } from '../project/project';
import { unwrap } from './branch-route';
import { dropToHandler } from './drop-to-handler';
import { runPasses, type Pass } from './run-passes';
import { filesOf, toAction } from './to-action';
import { toBranch } from './to-branch';
import { dropElse, dropTry } from './unnest';

/** The new text of each file, with these handlers moved. */
export function rewriteHandlers(project: Project, handlers: Movable[]): Map<string, string> {
  const byFile = new Map<string, Movable[]>();
  for (const handler of handlers) for (const file of filesOf(handler)) addTo(byFile, file, handler);
  return runPasses(project, [toAction, dropTry, dropElse], byFile);
}

/** The new text of each file, with these routers as branches. `check` reads the result, and throws at a fault. */
export function rewriteRouters(
  project: Project,
  routers: RouterPlan[],
  controllers: Controller[],
  check: Pass<RouterPlan>,
  moved: Movable[] = [],
): Map<string, string> {
  const owners = new Map<RouteArgument, RouterPlan>();
  for (const router of routers)
    for (const { routeArgs, kinds } of [...router.runs.flatMap(({ routes }) => routes), ...router.unwrapped])
      routeArgs.forEach((routeArg, at) => kinds[at] === 'made' && owners.set(routeArg, router));
  const freed = new Map<RouterPlan, Controller[]>();
  for (const controller of controllers) {
    const [owner, ...others] = controller.routeArgs.map((routeArg) => owners.get(routeArg));
    if (owner && others.every(Boolean)) addTo(freed, owner, controller);
  }

  const byFile = new Map<string, RouterPlan[]>();
  for (const router of routers)
    for (const file of new Set([router, ...(freed.get(router) ?? [])].map((each) => each.file)))
      addTo(byFile, file, router);
  return runPasses(project, [unwrap, toBranch, check, dropToHandler(freed, moved)], byFile);
}
