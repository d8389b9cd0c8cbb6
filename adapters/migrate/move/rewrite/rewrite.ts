// The two lists of passes: one for handlers, and one for routers.
import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import type { Texts } from '../edit/workspace';
import type { Project } from '../project/project';
import { unwrap } from './branch-route';
import { dropToHandler } from './drop-to-handler';
import { runPasses, type Pass } from './run-passes';
import { filesOf, toAction } from './to-action';
import { toBranch } from './to-branch';
import { dropElse, dropTry } from './unnest';

/** The new text of each file, with these handlers moved. */
export function rewriteHandlers(project: Project, handlers: Movable[]): Texts {
  return runPasses(project, [toAction, dropTry, dropElse], byFile(handlers, filesOf));
}

/** The new text of each file, with these routers as branches. `check` reads the result, and throws at a fault. */
export function rewriteRouters(project: Project, all: RouterPlan[], check: Pass<RouterPlan>, moved: Movable[]): Texts {
  const moving = new Set(all);
  const routers = all.map((router) => {
    const controllers = router.controllers.filter(({ users }) => users.every((user) => moving.has(user)));
    return { ...router, controllers };
  });
  return runPasses(project, [unwrap, toBranch, check, dropToHandler(moved)], byFile(routers, filesOfRouter));
}

/** The files that change when a router moves. */
export function filesOfRouter({ file, controllers }: RouterPlan): string[] {
  return [...new Set([file, ...controllers.map((each) => each.file)])];
}

function byFile<Unit>(units: Unit[], filesOfUnit: (unit: Unit) => string[]): Map<string, Unit[]> {
  const groups = new Map<string, Unit[]>();
  for (const unit of units) for (const file of filesOfUnit(unit)) addTo(groups, file, unit);
  return groups;
}
