// Finds the mistakes of a partial migration: shadowed routes, skipped middleware and unparsed bodies.
import { findSkippedMiddleware } from './skipped';
import { findUnparsedBody } from './unparsed-body';
import type { Stop } from '../app/walk';
import { AppMatcher, covers, isMoved, isGuard, label } from './matching';

/** A change in routing that a move has caused. `method` and `path` name the route that responds wrongly or never. */
export interface Hazard {
  kind: 'shadowed' | 'captures' | 'skips-middleware' | 'unparsed-body';
  method: string;
  path: string;
  message: string;
}

/** The hazards of an app. */
export function findHazards(stops: Stop[]): Hazard[] {
  const app = new AppMatcher(stops);
  const routes = stops.filter((stop) => !isGuard(stop));
  const captured = new Set<Stop>();
  const answering = routes.flatMap((route) => whoAnswers(app, route, captured));
  // A router in an expressBranch has not moved, but Arbor chooses it.
  const chosenByArbor = routes.filter((route) => isMoved(route) || (route.kind === 'express' && route.via.length > 0));
  const skipping = chosenByArbor.flatMap((route) => {
    const message = findSkippedMiddleware(app, route, captured);
    return message ? hazard('skips-middleware', route, message) : [];
  });
  const unparsed = routes.filter(isMoved).flatMap((route) => {
    const message = findUnparsedBody(app, route);
    return message ? hazard('unparsed-body', route, message) : [];
  });
  return [...answering, ...skipping, ...unparsed];
}

/** Says if another route answers in the place of this one. */
function whoAnswers(app: AppMatcher, route: Stop, captured: Set<Stop>): Hazard[] {
  const [path] = app.pathsFor(route);
  if (path === undefined || route.kind === 'miss') return [];
  const competes = (stop: Stop): boolean =>
    covers(stop, route.method) || (route.kind === 'express' && covers(route, stop.method));
  const [first] = app.stopsFor(path, (stop) => competes(stop) && !isGuard(stop));
  if (!first || first === route) return [];
  if (first.kind === 'express') {
    const fix = 'Delete the Express route, or put the Arbor route before it.';
    return isMoved(route)
      ? [hazard('shadowed', route, `The earlier Express route ${label(first)} answers in its place. ${fix}`)]
      : [];
  }
  const isSameUrl = first.kind !== 'miss' && app.takesAllOf(route, first);
  // A handler stands where the old one stood, and takes what that took.
  if (isSameUrl || first.kind === 'handler' || !covers(first, route.method)) return [];
  captured.add(route);
  const [owner, fix] = isMoved(route)
    ? ['moved', 'Put that route in the same branch']
    : ['Express', 'Move that route too'];
  return [
    hazard(
      'captures',
      first,
      `It takes the requests of the later ${owner} route ${label(route)}. ${fix}, or put it before the mount.`,
    ),
  ];
}

function hazard(kind: Hazard['kind'], { method, path }: Stop, message: string): Hazard {
  return { kind, method, path: path || '/', message };
}
