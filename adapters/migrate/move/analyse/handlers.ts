// Which handlers there are, and for each its change or the reason to leave it.
import { addTo } from '../../lists/groups';
import { withCasts } from '../project/nodes';
import type { Known } from './analyse';
import type { Definition, Position, RouteCall } from './facts';
import { readHandler, type Change } from './function';
import { nameOf, type Place } from './places';
import { Left, type Reason, type Refusal } from './reasons';

/** The last handler of one or more routes, and the verdict on it: it has `change` or `left`. */
export interface Handler extends Position {
  routes: RouteCall[];
  /** Of its function in its file, and whether that stands in a wrapper. */
  index?: number;
  isWrapped?: boolean;
  change?: Change;
  /** A later stage sets this on a handler that it puts back. */
  left?: Refusal;
}

/** One that can move. */
export type Movable = Handler & { change: Change };

/** The handlers of the chosen files, in source order. Those that have moved already are not among them. */
export function findHandlers(known: Known): Handler[] {
  const { project, modules, flow, origins } = known;
  const { chosen } = project;
  const { isOnRouter, isToHandler, hasMoved, isResult } = origins;
  const all = [...modules.values()];
  const routes = all.flatMap((module) => module.routes).filter(({ wrapper }) => !isToHandler(wrapper));
  const routesAt = new Map<string, RouteCall[]>();
  for (const route of routes) for (const place of handlerPlaces(route)) addTo(routesAt, nameOf(place), route);

  const handlers: Handler[] = [];
  const found = new Set<RouteCall>();
  for (const definition of all.flatMap((module) => module.definitions)) {
    const { file, line, start, index, wrapper } = definition;
    if (index === undefined || isToHandler(wrapper)) continue;
    const places = flow.reach(definition.places);
    const own = [...new Set(places.flatMap((place) => routesAt.get(nameOf(place)) ?? []))];
    own.forEach((route) => found.add(route));
    if (own.length === 0 || !(chosen.has(file) || own.some((route) => chosen.has(route.file)))) continue;
    const read = readDefinition(known, definition);
    // A callback of something that is no router is no handler, unless it reads like one.
    if (!own.some((route) => isOnRouter(route) || (typeof read !== 'string' && route.path?.startsWith('/')))) continue;
    const reason = reasonFor(known, definition, read, places, own);
    const verdict = reason ? { left: { reason, at: { file, line } } } : { change: read as Change };
    handlers.push({ file, line, start, index, isWrapped: Boolean(wrapper), routes: own, ...verdict });
  }

  for (const route of routes.filter((each) => !found.has(each) && chosen.has(each.file) && isOnRouter(each))) {
    const { file, line, start, hasTypeArguments, wrapper } = route;
    const places = handlerPlaces(route);
    if (places.some(hasMoved)) continue;
    const reason = hasTypeArguments ? 'types' : wrapper || places.some(isResult) ? 'wrapper' : 'notFound';
    handlers.push({ file, line, start, routes: [route], left: { reason, at: { file, line } } });
  }
  return handlers.sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.start - b.start);
}

function readDefinition({ project }: Known, { file, index, wrapper }: Definition): Change | Reason {
  if (!project.chosen.has(file)) return 'outside';
  const source = project.source(file);
  const fn = source.functions[index!];
  if (wrapper && (withCasts(fn).parent as { typeParameters?: unknown }).typeParameters) return 'types';
  try {
    return readHandler(fn, source);
  } catch (error) {
    if (error instanceof Left) return error.reason;
    throw error;
  }
}

function reasonFor(
  known: Known,
  { file, wrapper }: Definition,
  read: Change | Reason,
  places: Place[],
  own: RouteCall[],
): Reason | undefined {
  const { project, modules, unread, flow, origins } = known;
  const around = [wrapper, ...own.map((route) => route.wrapper)]
    .filter((place) => place !== undefined)
    .map(origins.forwarding);
  if (!own.every(origins.isOnRouter)) return 'noRouter';
  if (around.includes(undefined)) return 'wrapper';
  if (typeof read === 'string') return read;
  if (around.some((each) => each!.needsPromise) && !read.isAsync) return 'wrapper';
  if (around.some((each) => each!.hasOwnTypes) && read.infersRequest) return 'types';
  if (own.some((route) => route.wrapper && !project.chosen.has(route.file))) return 'outside';
  const members = places.filter(({ length }) => length > 1).map((place) => place.at(-1)!);
  const mayBeInUnread = unread.some(
    (each) => project.imports.get(each.file)!.has(file) && places.some(([root]) => root === file),
  );
  if (
    mayBeInUnread ||
    places.some((place) => flow.isUsed(place)) ||
    members.some((name) => modules.get(file)!.ofThis.has(name))
  )
    return 'usedElsewhere';
  // In a circle of imports, another file may read its exports before it has run.
  return read.losesHoisting && project.importedBy(file).has(file) ? 'hoisted' : undefined;
}

/** Where a route's handler may be. A controller may be a list of middleware that ends in its handler. */
function handlerPlaces({ handler, hasTypeArguments }: RouteCall): Place[] {
  return handler && !hasTypeArguments ? [handler, [...handler, '@last']] : [];
}
