import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import type { Controller } from '../analyse/routers/controllers';
import type { Listing } from '../analyse/values/facts';
import type { Project } from '../project/project';
import { dropToHandler } from './drop-to-handler';
import type { Pass } from './pass';
import { runPasses } from './run-passes';
import { toBranch } from './to-branch';
import { unwrap } from './unwrap';

/** The new text of each file, with these routers as branches. `check` reads the result, and throws at a fault. */
export function rewriteRouters(
  project: Project,
  routers: RouterPlan[],
  controllers: Controller[],
  check: Pass<RouterPlan>,
  moved: Movable[] = [],
): Map<string, string> {
  const owners = new Map<Listing, RouterPlan>();
  for (const router of routers)
    for (const { listings, kinds } of [...router.runs.flatMap(({ routes }) => routes), ...router.unwrapped])
      listings.forEach((listing, at) => kinds[at] === 'made' && owners.set(listing, router));
  const freed = new Map<RouterPlan, Controller[]>();
  for (const controller of controllers) {
    const [owner, ...others] = controller.listings.map((listing) => owners.get(listing));
    if (owner && others.every(Boolean)) addTo(freed, owner, controller);
  }

  const byFile = new Map<string, RouterPlan[]>();
  for (const router of routers)
    for (const file of new Set([router, ...(freed.get(router) ?? [])].map((each) => each.file)))
      addTo(byFile, file, router);
  return runPasses(project, [unwrap, toBranch, check, dropToHandler(freed, moved)], byFile);
}
