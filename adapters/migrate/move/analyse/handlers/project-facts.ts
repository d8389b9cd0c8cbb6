import { showProgress } from '../../../terminal/outcome';
import type { Project } from '../../project/project';
import type { Module } from '../values/facts';
import { Flow } from '../values/flow';
import { readModule } from '../values/module';
import { Origins } from '../values/origins';
import { Places } from '../values/places';
import { findStackReads, type StackRead } from '../values/stack-reads';
import { Values } from '../values/values';
import { Helpers } from './helpers';

/** A file that can't be read. */
export interface Unread {
  file: string;
  reason: string;
}

/** The project-wide facts from which the analysis decides what can move. */
export interface ProjectFacts {
  project: Project;
  modules: Map<string, Module>;
  unread: Unread[];
  /** The files that import, directly or not, code which throws or rejects with what is no error. */
  mayThrowNonError: Set<string>;
  /** The files that the server loads. */
  server: Module[];
  stackReads: StackRead[];
  flow: Flow;
  values: Values;
  origins: Origins;
  helpers: Helpers;
}

/** Parses each file, and traces values across the project. */
export function readProject(project: Project): ProjectFacts {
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
