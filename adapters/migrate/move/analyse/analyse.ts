import { showProgress } from '../../terminal/outcome';
import type { Project } from '../project/project';
import { planBranches, type Branches } from './branches';
import type { Module } from './facts';
import { Flow } from './flow';
import { findHandlers, type Handler } from './handlers';
import { Helpers } from './helpers';
import { readModule } from './module';
import { traceOrigins, type Origins } from './origins';
import { findRouters, type Router } from './routers';

/** A file that can't be read. */
export interface Unread {
  file: string;
  reason: string;
}

/** All that is known of a project, as plain data. */
export interface Analysis {
  routers: Router[];
  handlers: Handler[];
  unread: Unread[];
}

/** What the verdicts are drawn from. */
export interface Known {
  project: Project;
  modules: Map<string, Module>;
  unread: Unread[];
  /** The files that import, directly or not, code which throws what is no error. */
  mayThrowNoError: Set<string>;
  flow: Flow;
  origins: Origins;
  helpers: Helpers;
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

/** The same for the step from routes to branches. */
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
  const origins = traceOrigins(all, flow, (file) => project.hasLookalike(file));
  const mayThrowNoError = project.withImporters(all.filter((each) => each.throwsNoError).map(({ file }) => file));
  return { project, modules, unread, flow, origins, mayThrowNoError, helpers: new Helpers(project, flow) };
}
