// Finds middleware, such as a login check, that ran before the old route and that the moved route bypasses.
import { functionsOf, traitsOf } from '../../../src/internal';
import { callsNext } from './calls-next';
import { SAMPLE_VALUES } from '../app/samples';
import type { Shape } from '../app/path-shapes';
import { reaches, type Stop } from '../app/walk';
import { covers, isMoved, isGuard, differingRoutes, label, siblingOrder, type AppMatcher } from './matching';

/** Describes the middleware that a moved route's requests no longer pass through, if there is any. */
export function findSkippedMiddleware(app: AppMatcher, moved: Stop, captured: Set<Stop>): string | undefined {
  const skipped = new Set<string>();
  let oldRoute: Stop | undefined;
  for (const [method, path] of requestsFor(app, moved)) {
    const met = app.stopsFor(path, (stop) => covers(stop, method));
    const at = met.findIndex((stop) => !isGuard(stop));
    if (met[at] !== moved) continue;
    const [passed, later] = [met.slice(0, at + 1), met.slice(at + 1)];
    const old = isMoved(moved) ? later.find((stop) => isOldRoute(app, stop, moved)) : undefined;
    if (old && captured.has(old)) continue;
    const beforeOld = old ? later.slice(0, later.indexOf(old) + 1).filter((stop) => !isInSameTree(stop, moved)) : [];
    const lost = [
      ...beforeOld,
      ...later.filter((stop) => isGoneAround(stop, moved) || (!old && isMoved(moved) && guardsNothing(app, stop))),
    ];

    // Two calls of one factory count as different: requireRole('admin') is not requireRole('user').
    const ran = new Set(
      passed.flatMap(({ handlers, params }) => [
        ...handlers.flatMap(partsOf),
        ...params.map(({ callback }) => callback),
      ]),
    );
    const { size } = skipped;
    for (const stop of lost) {
      for (const handler of stop === old ? stop.handlers.slice(0, -1) : stop.handlers)
        if (!partsOf(handler).every((part) => ran.has(part)))
          skipped.add(`the middleware ${(handler as () => void).name || '<anonymous>'}`);
      for (const { name, callback } of stop.params)
        if (!ran.has(callback)) skipped.add(`the param callback for "${name}"`);
    }
    if (skipped.size > size) oldRoute ??= old;
  }
  if (skipped.size === 0) return undefined;
  const list = [...skipped].join(', ');
  return oldRoute
    ? `It stands in front of the old ${label(oldRoute)}, and skips ${list}. Use toHandler in the old route, or wrap what is skipped in fromExpress.`
    : `It goes around ${list}, which takes the same path. Put it behind that, with compat if that is an expressBranch, or wrap that in fromExpress.`;
}

/** A guard is the same one whether it stands in `toMiddleware` or in a list of actions. */
function partsOf(handler: unknown): readonly unknown[] {
  return traitsOf(handler).actions?.flatMap(functionsOf) ?? [handler];
}

/** Whether a later stop is one that could have answered before the move. */
function isOldRoute(app: AppMatcher, stop: Stop, moved: Stop): boolean {
  if (stop.kind === 'middleware' || stop.kind === 'miss' || isInSameTree(stop, moved)) return false;
  if (isMoved(stop)) return true;
  const last = callsNext(stop.handlers.at(-1));
  // What may be either is a handler if it has the same url, and no route behind it to guard.
  return last === 'maybe' ? app.takesAllOf(moved, stop) && !hasRouteBehind(app, stop) : last === 'no';
}

/** Whether a stop is another route of the same tree, where the more specific one is meant to win. */
function isInSameTree(stop: Stop, moved: Stop): boolean {
  const other = differingRoutes(stop, moved)?.[0].route;
  return other !== undefined && !other.expressBranch;
}

/** Whether a stop is the middleware of an expressBranch that the tree passes by for a more specific route. */
function isGoneAround(stop: Stop, moved: Stop): boolean {
  if (
    stop.kind !== 'middleware' ||
    !differingRoutes(stop, moved)?.[0].route.expressBranch ||
    siblingOrder(stop, moved) > 0
  )
    return false;
  // What never goes on is a catch-all, and is meant to come last.
  return callsNext(stop.handlers[0]) !== 'no';
}

/** Whether a stop is a guard for some paths that has no route behind it: all that it guarded has moved in front. */
function guardsNothing(app: AppMatcher, stop: Stop): boolean {
  const mayGuard = stop.kind === 'express' || (stop.kind === 'middleware' && stop.path !== '' && stop.via.length === 0);
  return mayGuard && callsNext(stop.handlers.at(-1)) !== 'no' && !hasRouteBehind(app, stop);
}

const behind = new WeakMap<Stop, boolean>();

function hasRouteBehind(app: AppMatcher, guard: Stop): boolean {
  if (!behind.has(guard)) {
    const isBehind = (stop: Stop): boolean =>
      app.order.get(stop)! > app.order.get(guard)! &&
      !isGuard(stop) &&
      stop.kind !== 'miss' &&
      (covers(guard, stop.method) || stop.method === 'ALL') &&
      app.takesAllOf(guard, stop);
    behind.set(
      guard,
      app.index.shapes.get(guard)!.some((shape) => [...app.index.overlapping(shape)].some(isBehind)),
    );
  }
  return behind.get(guard)!;
}

/** A route's own paths, and each that it shares with a stop that has a literal where it has a param. */
function requestsFor(app: AppMatcher, route: Stop): [method: string, path: string][] {
  const paths = new Set(app.pathsFor(route));
  const methods = new Set([route.method === 'ALL' ? 'GET' : route.method]);
  for (const shape of app.index.shapes.get(route)!) {
    for (const other of app.index.overlapping(shape)) {
      if (other === route) continue;
      if (other.method !== 'ALL' && covers(route, other.method)) methods.add(other.method);
      const shared = app.index.shapes.get(other)!.flatMap((theirs) => sharedPaths(shape, theirs));
      const own = shape.isOpen || other.hasRegExp || /\(/.test(other.path) ? app.pathsFor(other) : [];
      for (const path of [...shared, ...own]) if (!paths.has(path) && reaches(route, path)) paths.add(path);
    }
  }
  return [...methods].flatMap((method) => [...paths].map((path): [string, string] => [method, path]));
}

function sharedPaths(one: Shape, other: Shape): string[] {
  const length = Math.max(one.segments.length, other.segments.length);
  const segments = Array.from({ length }, (_, at) => one.segments[at] ?? other.segments[at] ?? SAMPLE_VALUES[0]);
  const path = `/${segments.join('/')}`;
  return one.isOpen && other.isOpen ? [path, `/${[...segments, SAMPLE_VALUES[0]].join('/')}`] : [path];
}
