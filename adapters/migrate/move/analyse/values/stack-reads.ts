// Finds where a project reads `router.stack`, directly or through a package that it passes a router to.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Position } from '../../project/nodes';
import type { CallValue, Module, Passing, StackUse } from './facts';
import type { Origins } from './origins';

/** A read of a router's stack. If `routers` is empty, it may be of any router. */
export type StackRead = Position & { routers: CallValue[]; does?: StackUse };

/** Finds every read of a router's stack in a project. */
export function findStackReads(modules: Module[], served: Set<string>, origins: Origins): StackRead[] {
  const readers = new Map<string, boolean>();
  function isReader({ callee, file }: Passing): boolean {
    const name = origins.packageOf(callee);
    if (!name || /^(?:arbor-)?express(?:\/|$)/.test(name)) return false;
    const key = `${dirname(file)}\0${name}`;
    return readers.set(key, readers.get(key) ?? readsRoutes(name, file)).get(key) === true;
  }
  const reads: Module['stackReads'] = modules.flatMap(({ stackReads, passed }) => [
    ...stackReads,
    ...passed.filter(isReader),
  ]);
  return reads
    .map((read) => ({ ...read, routers: origins.routersAt(read.place) }))
    .filter(({ file, isOfRequest, routers }) => routers.length > 0 || (isOfRequest && served.has(file)));
}

/** Whether a package's entry file reads the routes of a router's stack. */
function readsRoutes(name: string, from: string): boolean {
  try {
    const text = readFileSync(createRequire(from).resolve(name), 'utf8');
    return /\b_router\b/.test(text) && /\.stack\b/.test(text) && /\.route\b/.test(text);
  } catch {
    return false;
  }
}
