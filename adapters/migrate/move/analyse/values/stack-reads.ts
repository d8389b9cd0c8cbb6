// Finds where a project reads `router.stack`, directly or through a package that it passes a router to.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Position } from '../../project/nodes';
import type { CallValue, Module, StackUse } from './facts';
import type { Origins } from './origins';

/** A read of a router's stack. If `routers` is empty, it may be of any router. */
export type StackRead = Position & { routers: CallValue[]; does?: StackUse };

/** Finds every read of a router's stack in a project. */
export function findStackReads(modules: Module[], served: Set<string>, origins: Origins): StackRead[] {
  return [
    ...modules
      .flatMap(({ stackReads }) => stackReads)
      .filter(
        ({ file, place, isOfRequest }) => (isOfRequest && served.has(file)) || origins.routersAt(place).length > 0,
      ),
    ...modules
      .flatMap(({ passed }) => passed)
      .filter(
        ({ place, callee, file }) =>
          readsRoutes(origins.packageOf(callee), file) && origins.routersAt(place).length > 0,
      ),
  ].map((read) => ({ ...read, routers: origins.routersAt(read.place) }));
}

const readers = new Map<string, boolean>();

/** Whether a package's entry file reads the routes of a router's stack. */
function readsRoutes(name: string | undefined, from: string): boolean {
  if (!name || /^(?:arbor-)?express(?:\/|$)/.test(name)) return false;
  const key = `${dirname(from)}\0${name}`;
  const isReader = readers.get(key) ?? hasStackReads(name, from);
  readers.set(key, isReader);
  return isReader;
}

function hasStackReads(name: string, from: string): boolean {
  try {
    const text = readFileSync(createRequire(from).resolve(name), 'utf8');
    return /\b_router\b/.test(text) && /\.stack\b/.test(text) && /\.route\b/.test(text);
  } catch {
    return false;
  }
}
