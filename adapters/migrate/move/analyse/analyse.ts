import { showProgress } from '../../terminal/outcome';
import type { Project } from '../project/project';
import { findHandlers, type HandlerVerdict } from './handlers/handlers';
import { Helpers } from './handlers/helpers';
import type { Known, Unread } from './handlers/known';
import { planBranches, type Branches } from './routers/branches';
import { findRouters, type RouterInFile } from './routers/routers';
import type { Module } from './values/facts';
import { Flow } from './values/flow';
import { readModule } from './values/module';
import { Origins } from './values/origins';
import { Places } from './values/places';
import { findStackReads } from './values/stack-reads';
import { Values } from './values/values';

/** The result of analysing a project, as plain data. */
export interface Analysis {
  routers: RouterInFile[];
  handlers: HandlerVerdict[];
  /** Whether an earlier run has left something in `fromExpress`. */
  hasFromExpress: boolean;
  unread: Unread[];
}

/** Parses each file, traces values across the project, and decides which handlers can move. */
export function analyse(project: Project, { guards = false } = {}): Analysis {
  const known = learn(project);
  return {
    routers: findRouters(known),
    handlers: findHandlers(known, guards),
    hasFromExpress: [...known.modules.values()].some(({ routes }) =>
      routes.some(({ isMounted, listings }) => isMounted && listings.some(({ isAction }) => !isAction)),
    ),
    unread: known.unread.filter(({ file }) => project.chosen.has(file)),
  };
}

/** Plans each router, once handlers have moved. Without `branches`, it only plans to remove `fromExpress` calls. */
export function analyseBranches(project: Project, { branches = true } = {}): Branches {
  const known = learn(project);
  return planBranches(known, branches ? findRouters(known) : []);
}

function learn(project: Project): Known {
  const modules = new Map<string, Module>();
  const unread: Unread[] = [];
  for (const file of project.wanted) {
    showProgress(`Read ${modules.size} of ${project.wanted.length} files`);
    try {
      modules.set(file, readModule(project.source(file), new Places(project, file)));
    } catch (error) {
      unread.push({ file, reason: (error as Error).message.split('\n', 1)[0] });
    }
  }
  showProgress('');
  const all = [...modules.values()];
  const flow = new Flow(all);
  const values = new Values(flow, all, project);
  const origins = new Origins(flow, values, project);
  const mayThrowNonError = project.withImporters(all.filter((each) => each.throwsNonError).map(({ file }) => file));
  // A script for the browser may stand in the same project, and says nothing of the server.
  const own = all.filter(({ file }) => !project.isTest(file));
  const routing = own.filter(({ routes, middleware }) =>
    [...routes, ...middleware].some((call) => origins.mayBeOnRouter(call)),
  );
  const entries = [...project.withImporters(routing.map(({ file }) => file))].filter((file) => !project.isTest(file));
  const served = project.withImports([...entries, ...flow.loadedByPath]);
  const server = all.filter(({ file }) => served.has(file));
  const stackReads = findStackReads(all, served, origins);
  const helpers = new Helpers(project, values);
  return { project, modules, unread, flow, values, origins, mayThrowNonError, server, stackReads, helpers };
}
