// Which handlers there are, and for each its change or the reason to leave it.
import { addTo } from '../../../lists/groups';
import type { Position, RouteCall } from '../values/facts';
import { nameOf, type Place } from '../values/places';
import { refusal, type Refusal } from '../verdicts/reasons';
import type { Change } from './function';
import type { Known } from './known';
import { otherUse, readCandidate, refusalAround, refusalAtRoutes, wrapperAt, type Candidate } from './refusals';

/** The last handler of one or more routes, and the verdict on it: it has `change` or `left`. */
export interface Handler extends Position {
  routes: RouteCall[];
  /** Of its function in its file, and whether that stands in a wrapper. */
  index?: number;
  isWrapped?: boolean;
  /** The path of the route that it is written in, from which Express's types read its params. */
  inlinePath?: string;
  /** The index of that route among the calls of its file. */
  inlineIn?: number;
  change?: Change;
  left?: Refusal;
}

/** One that can move. */
export type Movable = Handler & { change: Change };

/** The handlers of the chosen files, in source order. Those that have moved already are not among them. */
export function findHandlers(known: Known): Handler[] {
  const { project, modules, flow, origins } = known;
  const { chosen } = project;
  const all = [...modules.values()];
  // What a factory is given is no handler, and what it returns is.
  const routes = all
    .flatMap((module) => module.routes)
    .filter(({ maker }) => !origins.isToHandler(maker))
    .map((route) => {
      if (!origins.isFactory(route.maker)) return route;
      if (route.wrapper) flow.addUse({ ...route, place: route.handler! });
      return { ...route, handler: [...route.maker!, '@result'], wrapper: undefined };
    });
  const routesAt = new Map<string, RouteCall[]>();
  for (const route of routes) for (const place of handlerPlaces(route)) addTo(routesAt, nameOf(place), route);

  // To follow a function into calls is slow, so that is done only for those that a route names or that read like handlers.
  const named = new Set(routes.flatMap(handlerPlaces).flatMap((place) => flow.functionsAt(place)));
  const claims = new Map<RouteCall, Candidate[]>();
  const candidates = all
    .flatMap((module) => module.definitions)
    .filter((definition) => definition.takesRes || named.has(definition))
    .filter(({ wrapper, isWrapping }) => !isWrapping && !origins.isToHandler(wrapper) && !origins.isFactory(wrapper))
    .map((definition): Candidate => {
      const places = flow.reach(definition.places, true);
      return { definition, places, routes: [...new Set(places.flatMap((place) => routesAt.get(nameOf(place)) ?? []))] };
    });
  for (const candidate of candidates) for (const route of candidate.routes) addTo(claims, route, candidate);

  const handlers = candidates
    .filter(
      ({ definition, routes: own }) => own.length > 0 && [definition, ...own].some(({ file }) => chosen.has(file)),
    )
    .flatMap(
      (candidate) =>
        judge(
          known,
          candidate,
          (place) => routesAt.get(nameOf(place))?.[0],
          (route) => claims.get(route)!.length > 1,
        ) ?? [],
    );
  for (const route of routes.filter((each) => !claims.has(each) && chosen.has(each.file) && origins.isOnRouter(each))) {
    const { file, line, start, maker } = route;
    const places = handlerPlaces(route);
    if (places.some(origins.hasMoved)) continue;
    const isMade = maker || places.some(origins.isResult);
    const left = isMade
      ? refusal('wrapper', route, wrapperAt(known, { ...route, wrapper: maker }))
      : refusal('notFound', route);
    handlers.push({ file, line, start, routes: [route], left });
  }
  // `.all(jwt())` guards the routes after it, whatever it is made of.
  const guards = (route: RouteCall): boolean =>
    modules
      .get(route.file)!
      .routes.some(
        (other) =>
          other.start > route.start &&
          nameOf(other.router) === nameOf(route.router) &&
          (route.method === 'ALL' || other.method === route.method) &&
          route.path !== undefined &&
          (other.path === route.path || (route.method === 'ALL' && route.path.includes('*'))),
      );
  return handlers
    .map((each) => (each.left && each.routes.every(guards) ? { ...each, left: refusal('middleware', each) } : each))
    .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.start - b.start);
}

function judge(
  known: Known,
  candidate: Candidate,
  routeAt: (place: Place) => Position | undefined,
  isShared: (route: RouteCall) => boolean,
): Handler | undefined {
  const { origins } = known;
  const { definition, routes } = candidate;
  const { file, line, start, index, wrapper, places } = definition;
  const read = readCandidate(known, candidate);
  const change = 'reason' in read ? undefined : read;
  // A callback of something that is no router is no handler, unless it reads like one.
  if (!routes.some((route) => origins.isOnRouter(route) || (change && route.path?.startsWith('/')))) return undefined;
  const left =
    refusalAround(known, candidate, read) ??
    otherUse(known, candidate, change!, routeAt) ??
    (change!.isAtRoutes ? refusalAtRoutes(known, candidate, isShared) : undefined);
  const inline = /#\d+-\d+$/.test(nameOf(places[0])) ? routes[0] : undefined;
  const inlinePath = inline?.path ?? (inline?.pathAt && origins.textAt(inline.pathAt));
  return {
    file,
    line,
    start,
    index,
    isWrapped: Boolean(wrapper),
    inlinePath,
    inlineIn: inline?.index,
    routes,
    ...(left ? { left } : { change }),
  };
}

/** Where a route's handler may be. A controller may be a list of middleware that ends in its handler. */
export function handlerPlaces({ handler }: RouteCall): Place[] {
  return handler ? [handler, [...handler, '@last']] : [];
}
