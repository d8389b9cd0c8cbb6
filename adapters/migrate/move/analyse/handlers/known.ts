import type { Project } from '../../project/project';
import type { Module } from '../values/facts';
import type { Flow } from '../values/flow';
import type { Origins } from '../values/origins';
import type { StackRead } from '../values/stack-reads';
import type { Values } from '../values/values';
import type { Helpers } from './helpers';

/** A file that can't be read. */
export interface Unread {
  file: string;
  reason: string;
}

/** The project-wide facts from which the analysis decides what can move. */
export interface Known {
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
