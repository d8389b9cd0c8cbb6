import { addTo } from '../../lists/groups';
import type { RouterPlan } from '../analyse/routers/branches';
import type { Controller } from '../analyse/routers/controllers';
import type { RouteCall } from '../analyse/values/facts';
import type { Project } from '../project/project';
import { dropToHandler } from './drop-to-handler';
import type { Pass } from './pass';
import { runPasses } from './run-passes';
import { toBranch } from './to-branch';

/** The new text of each file, with these routers as branches. `check` reads the result, and throws at a fault. */
export function rewriteRouters(
  project: Project,
  routers: RouterPlan[],
  controllers: Controller[],
  check: Pass<RouterPlan>,
): Map<string, string> {
  const owners = new Map<RouteCall, RouterPlan>();
  for (const router of routers) {
    const bare = new Set(
      router.runs
        .flatMap(({ routes }) => routes)
        .filter(({ last }) => last === 'moved')
        .map(({ index }) => index),
    );
    for (const route of router.routes) if (bare.has(route.index)) owners.set(route, router);
  }
  const freed = new Map<RouterPlan, Controller[]>();
  for (const controller of controllers)
    if (controller.routes.every((route) => owners.has(route)))
      addTo(freed, owners.get(controller.routes[0])!, controller);

  const byFile = new Map<string, RouterPlan[]>();
  for (const router of routers)
    for (const file of new Set([router, ...(freed.get(router) ?? [])].map((each) => each.file)))
      addTo(byFile, file, router);
  return runPasses(project, [toBranch, check, dropToHandler(freed)], byFile);
}
