import type { Project } from '../project/project';
import { findHandlers, type HandlerVerdict } from './handlers/handlers';
import { learn, type Unread } from './handlers/known';
import { planBranches, type Branches } from './routers/branches';
import { findRouters, type RouterInFile } from './routers/routers';

/** The result of analysing a project, as plain data. */
export interface Analysis {
  routers: RouterInFile[];
  handlers: HandlerVerdict[];
  unread: Unread[];
}

/** Decides which handlers can move. */
export function analyse(project: Project, { guards = false } = {}): Analysis {
  const known = learn(project);
  return {
    routers: findRouters(known),
    handlers: findHandlers(known, guards),
    unread: known.unread.filter(({ file }) => project.chosen.has(file)),
  };
}

/** Plans each router, once handlers have moved. Without `branches`, it only plans to remove `fromExpress` calls. */
export function analyseBranches(project: Project, { branches = true } = {}): Branches {
  const hasWork =
    branches || [...project.chosen].some((file) => /from(?:Arbor)?Express/.test(project.read(file).toString()));
  if (!hasWork) return { routers: [], controllers: [] };
  const known = learn(project);
  return planBranches(known, branches ? findRouters(known) : []);
}
