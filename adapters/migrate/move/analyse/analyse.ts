import { showProgress } from '../../terminal/outcome';
import { isTest } from '../project/files';
import type { Project } from '../project/project';
import { findHandlers, type Handler } from './handlers/handlers';
import { Helpers } from './handlers/helpers';
import type { Known, Unread } from './handlers/known';
import { planBranches, type Branches } from './routers/branches';
import { findRouters, type Router } from './routers/routers';
import type { Module } from './values/facts';
import { Flow } from './values/flow';
import { readModule } from './values/module';
import { Origins } from './values/origins';
import { Values } from './values/values';

/** All that is known of a project, as plain data. */
export interface Analysis {
  routers: Router[];
  handlers: Handler[];
  unread: Unread[];
}

/** Reads each file, follows its values across the project, and gives the verdicts. */
export function analyse(project: Project): Analysis {
  const known = learn(project);
  return {
    routers: findRouters(known),
    handlers: findHandlers(known),
    unread: known.unread.filter(({ file }) => project.chosen.has(file)),
  };
}

/** Reads a project whose handlers have moved, and gives the verdict on each router. */
export function analyseBranches(project: Project): Branches {
  const known = learn(project);
  return planBranches(known, findRouters(known));
}

function learn(project: Project): Known {
  const modules = new Map<string, Module>();
  const unread: Unread[] = [];
  for (const file of project.wanted) {
    showProgress(`Read ${modules.size} of ${project.wanted.length} files`);
    try {
      modules.set(file, readModule(project.source(file), project.resolverFor(file)));
    } catch (error) {
      unread.push({ file, reason: (error as Error).message.split('\n', 1)[0] });
    }
  }
  showProgress('');
  const all = [...modules.values()];
  const flow = new Flow(all);
  const values = new Values(flow, all, (file) => isTest(file, project.root));
  const origins = new Origins(flow, values, project);
  const mayThrowNonError = project.withImporters(all.filter((each) => each.throwsNonError).map(({ file }) => file));
  const own = all.filter(({ file }) => !isTest(file, project.root));
  const habits = new Set(own.flatMap((module) => module.habits));
  const hasApp = own.some(({ middleware, routes }) => [...middleware, ...routes].some((call) => origins.isOnApp(call)));
  const helpers = new Helpers(project, values);
  return { project, modules, unread, flow, values, origins, mayThrowNonError, habits, hasApp, helpers };
}
