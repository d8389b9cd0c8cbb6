import type { Project } from '../project/project';
import { findHandlers, type HandlerVerdict } from './handlers/handlers';
import { readProject, type Unread } from './handlers/project-facts';
import { planBranches, type RouterPlan } from './routers/branches';
import { findRouters, type RouterInFile } from './routers/routers';

/** The result of analysing a project, as plain data. */
export interface Analysis {
  routers: RouterInFile[];
  handlers: HandlerVerdict[];
  unread: Unread[];
}

/** Decides which handlers can move. */
export function analyse(project: Project, { guards = false } = {}): Analysis {
  const facts = readProject(project);
  return {
    routers: findRouters(facts),
    handlers: findHandlers(facts, guards),
    unread: facts.unread.filter(({ file }) => project.chosen.has(file)),
  };
}

/** Plans each router, once handlers have moved. Without `branches`, it only plans to remove `fromExpress` calls. */
export function analyseBranches(project: Project, { branches = true } = {}): RouterPlan[] {
  const hasFromExpress = (file: string): boolean => /from(?:Arbor)?Express/.test(project.read(file).toString());
  if (!branches && ![...project.chosen].some(hasFromExpress)) return [];
  const facts = readProject(project);
  return planBranches(facts, branches ? findRouters(facts) : []);
}
