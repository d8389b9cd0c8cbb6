// Which handlers there are, and for each its edits or the reason to leave it.
import { addTo } from '../lists/groups';
import { Flow } from './flow';
import type { Needed } from './imports';
import { traceOrigins } from './origins';
import { nameOf, type Place } from './places';
import type { Definition, RouteCall } from './read-module';
import type { Modules } from './read-project';
import type { Reason } from './reasons';
import type { Edit } from './source';

/** The last handler of one or more routes. */
export interface Handler {
  file: string;
  line: number;
  start: number;
  routes: RouteCall[];
  /** Why it is left, if it is. */
  reason?: Reason;
  /** Its edits, by file. */
  edits: [file: string, edits: Edit[]][];
  needs: Needed[];
}

/** The handlers of the chosen files, in source order. Those that have moved already are not among them. */
export function planMoves(project: Modules, chosen: Set<string>): Handler[] {
  const { modules, imports, unread } = project;
  const all = [...modules.values()];
  const flow = new Flow(all);
  const { isOnRouter, isToHandler, hasMoved, isResult, forwarding } = traceOrigins(project, flow);
  const definitions = all.flatMap((module) => module.definitions).filter(({ wrapper }) => !isToHandler(wrapper));
  const routes = all.flatMap((module) => module.routes).filter(({ wrapper }) => !isToHandler(wrapper?.place));

  const routesAt = new Map<string, RouteCall[]>();
  for (const route of routes) for (const place of handlerPlaces(route)) addTo(routesAt, nameOf(place), route);

  function reasonFor({ file, rewrite, wrapper }: Definition, places: Place[], own: RouteCall[]): Reason | undefined {
    const around = [wrapper, ...own.map((route) => route.wrapper?.place)]
      .filter((place) => place !== undefined)
      .map(forwarding);
    if (!own.every(isOnRouter)) return 'noRouter';
    if (around.includes(undefined)) return 'wrapper';
    if (typeof rewrite === 'string') return rewrite;
    if (around.some((each) => each!.needsPromise) && !rewrite!.isAsync) return 'wrapper';
    if (around.some((each) => each!.hasOwnTypes) && rewrite!.infersRequest) return 'types';
    if (own.some((route) => route.wrapper && !chosen.has(route.file))) return 'outside';
    const members = places.filter(({ length }) => length > 1).map((place) => place.at(-1)!);
    const mayBeInUnread = unread.some(
      (each) => imports.get(each.file)!.has(file) && places.some(([root]) => root === file),
    );
    if (
      mayBeInUnread ||
      places.some((place) => flow.isUsed(place)) ||
      members.some((name) => modules.get(file)!.ofThis.has(name))
    )
      return 'usedElsewhere';
    return rewrite!.losesHoisting && isInCircle(file, imports) ? 'hoisted' : undefined;
  }

  const handlers: Handler[] = [];
  const found = new Set<RouteCall>();
  for (const definition of definitions.filter(({ rewrite }) => rewrite)) {
    const places = flow.reach(definition.places);
    const own = [...new Set(places.flatMap((place) => routesAt.get(nameOf(place)) ?? []))];
    own.forEach((route) => found.add(route));
    const { file, line, start, rewrite } = definition;
    const reason = own.length > 0 ? reasonFor(definition, places, own) : undefined;
    // A callback of something that is no router is no handler, unless it reads like one.
    const mayBeRoute = own.some(
      (route) => isOnRouter(route) || (typeof rewrite !== 'string' && route.path?.startsWith('/')),
    );
    if (!mayBeRoute || !(chosen.has(file) || own.some((route) => chosen.has(route.file)))) continue;
    const plan = typeof rewrite === 'string' || reason ? undefined : rewrite;
    const unwrapping = own.flatMap((route): Handler['edits'] =>
      route.wrapper ? [[route.file, route.wrapper.edits]] : [],
    );
    handlers.push({
      file,
      line,
      start,
      routes: own,
      reason,
      edits: plan ? [[file, plan.edits], ...unwrapping] : [],
      needs: plan?.needs ?? [],
    });
  }

  for (const route of routes.filter((each) => !found.has(each) && chosen.has(each.file) && isOnRouter(each))) {
    const { file, line, start, handler, wrapper } = route;
    const places = handlerPlaces(route);
    if (places.some(hasMoved)) continue;
    const reason = typeof handler === 'string' ? handler : wrapper || places.some(isResult) ? 'wrapper' : 'notFound';
    handlers.push({ file, line, start, routes: [route], reason, edits: [], needs: [] });
  }
  return handlers.sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.start - b.start);
}

/** Where a route's handler may be. A controller may be a list of middleware that ends in its handler. */
function handlerPlaces({ handler }: RouteCall): Place[] {
  return typeof handler === 'string' ? [] : [handler, [...handler, '@last']];
}

/** Whether a file imports itself in the end. Another may then read its exports before it has run. */
function isInCircle(file: string, imports: Modules['imports']): boolean {
  const reached = new Set(imports.get(file));
  for (const each of reached) for (const next of imports.get(each) ?? []) reached.add(next);
  return reached.has(file);
}
