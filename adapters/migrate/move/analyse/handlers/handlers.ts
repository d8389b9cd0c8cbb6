// Which handlers there are, and for each its change or the reason to leave it.
import type { Position, RouteCall, Wrapping } from '../values/facts';
import { nameOf, type Place } from '../values/places';
import { isLeft, refusal, type Refusal } from '../verdicts/reasons';
import { endsRoute, placesOf, Tracer, type Candidate } from './candidates';
import type { Change } from './function';
import type { Known } from './known';
import {
  otherUse,
  readCandidate,
  refusalAround,
  refusalAtRoutes,
  refusalFor,
  refusalToUnhoist,
  refusalToUnwrap,
} from './refusals';

/** The last handler of one or more routes, and the verdict on it. */
export type Handler = Movable | (Position & { routes: RouteCall[]; left: Refusal });

/** One that can move. */
export interface Movable extends Position {
  routes: RouteCall[];
  /** Of its function in its file. */
  index: number;
  change: Change;
  /** The wrappers that go. */
  wrappings: Wrapping[];
  /** The route that it is written in, from whose path Express's types read its params. */
  inline?: { index: number; path: string | undefined };
  left?: undefined;
}

/** The handlers of the chosen files, in source order. Those that have moved already are not among them. */
export function findHandlers(known: Known): Handler[] {
  const { project, modules } = known;
  const tracer = new Tracer(known);
  const candidates = tracer.candidates().filter(({ routes }) => routes.length > 0);
  const claimed = new Set(candidates.flatMap(({ routes }) => routes));
  const routes = [...modules.values()].flatMap((module) => module.routes);
  const guardsLater = guardingRoutes(routes);
  return [
    ...candidates
      .filter(({ definition, routes: own }) => [definition, ...own].some(({ file }) => project.chosen.has(file)))
      .flatMap((candidate) => judge(known, tracer, candidate) ?? []),
    ...routes.flatMap((route) => (claimed.has(route) ? [] : (unfollowed(known, route) ?? []))),
  ]
    .map((each): Handler =>
      each.left && each.routes.every((route) => guardsLater.has(route))
        ? { ...each, left: refusal('middleware', each) }
        : each,
    )
    .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.start - b.start);
}

function judge(known: Known, tracer: Tracer, candidate: Candidate): Handler | undefined {
  const { origins } = known;
  const { definition, routes, wrappings } = candidate;
  const { file, line, start, index } = definition;
  const change = readCandidate(known, candidate);
  // A callback of something that is no router is no handler, unless it reads like one.
  if (!routes.some((route) => origins.mayBeOnRouter(route) || (!isLeft(change) && route.path?.startsWith('/'))))
    return undefined;
  const around = refusalAround(known, candidate);
  if ('reason' in change) return { file, line, start, routes, left: around ?? change };

  const isExpected = (place: Place): boolean => [tracer.at(place) ?? []].flat().some(endsRoute);
  const left =
    around ??
    refusalToUnwrap(known, candidate, change) ??
    refusalToUnhoist(known, candidate, change) ??
    // What `toHandler` gives takes a test's hand-made `res`. A bare action does not.
    otherUse(known, candidate, { takesTests: !change.isAtRoutes, isExpected }) ??
    (change.isAtRoutes ? refusalAtRoutes(known, candidate) : undefined);
  if (left) return { file, line, start, routes, left };
  const route = routes.find(({ last }) => last.file === file && last.span.start <= start && start < last.span.end);
  const inline = route && { index: route.index, path: route.path ?? (route.pathAt && origins.textAt(route.pathAt)) };
  return { file, line, start, routes, index, change, wrappings, inline };
}

/** A route whose function was not found. */
function unfollowed(known: Known, route: RouteCall): Handler | undefined {
  const { project, flow, values, origins } = known;
  const { file, line, start, last } = route;
  if (!project.chosen.has(file) || !origins.mayBeOnRouter(route)) return undefined;
  if (placesOf(last).some((place) => origins.mayHaveMoved(place))) return undefined;
  const [wrapping] = flow.wrappingsAt(last.place);
  const isMade = values.at(last.place).values.some(({ kind }) => kind === 'call');
  const left = wrapping?.isListed ? refusalFor(known, wrapping) : refusal(isMade ? 'wrapper' : 'notFound', route);
  return { file, line, start, routes: [route], left };
}

/** The routes such as `.all(jwt())`, which guard a later route of their router, whatever they are made of. */
function guardingRoutes(routes: RouteCall[]): Set<RouteCall> {
  const later = new Set<string>();
  const guarding = new Set<RouteCall>();
  for (const route of routes.toSorted((a, b) => b.start - a.start)) {
    const { file, router, method, path } = route;
    const key = (...parts: (string | undefined)[]): string => [file, nameOf(router), ...parts].join('\n');
    const own = method !== 'ALL' ? key(path, method) : path?.includes('*') ? key() : key(path);
    if (path !== undefined && later.has(own)) guarding.add(route);
    later.add(key()).add(key(path)).add(key(path, method));
  }
  return guarding;
}
