// Builds the result of `status`. It runs in the app's child process, which loads this file by its path.
import { findHazards, type Hazard } from './hazards';
import { walk } from '../app/walk';

/** What has moved in an app, and what is left. */
export interface Status {
  routes: { method: string; path: string; owner: 'express' | 'wrapped' | 'arbor'; needsHandler: boolean }[];
  hazards: Hazard[];
}

/** The status of an app, a router or middleware. */
export function statusOf(root: unknown): Status {
  const stops = walk(root);
  const routes = new Map<string, Status['routes'][number]>();
  for (const { kind, method, path, needsHandler = false, isWrapped, isBehindHandler } of stops) {
    if (kind === 'middleware' || kind === 'miss' || isBehindHandler) continue;
    const owner = kind === 'express' ? 'express' : isWrapped ? 'wrapped' : 'arbor';
    routes.set(`${owner} ${method} ${path}`, { method, path: path || '/', owner, needsHandler });
  }
  const hazards = new Map(findHazards(stops).map((each) => [JSON.stringify(each), each]));
  return { routes: [...routes.values()], hazards: [...hazards.values()] };
}
