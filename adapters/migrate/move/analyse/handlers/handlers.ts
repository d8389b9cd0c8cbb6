// Finds a project's handlers, and gives each either a rewrite plan or the reason that it can't move.
import { memoized } from '../../../lists/memoized';
import type { Position } from '../../project/nodes';
import type { FunctionValue, ListedArgument, RouteArgument, RouteCall, RouterCall, Wrapping } from '../values/facts';
import { isFromPackage } from '../values/flow';
import { nameOf, type Place } from '../values/places';
import { placesOf } from '../values/routes';
import { earlyAnswerers } from './answers-early';
import { blockerAround, blockerOfChange, blockerOfGuard, readCandidate, wrapperBlocker } from './blockers';
import { endsRoute, findCandidates, type Candidate } from './candidates';
import type { Change } from './function';
import { inferredFor, type Inferred } from './inferred';
import type { ProjectFacts } from './project-facts';
import { blockedBy, blocker, isBlocker, type Blocker } from './reasons';

/** What is known of every handler. `routes` are the calls that register it, which for a guard may be `use`. */
interface HandlerInfo extends Position {
  routes: RouterCall[];
  isGuard: boolean;
  name?: string;
  /** The route that it is written in, from whose path Express's types read its params. */
  inline?: { index: number; path: string | undefined; inferred?: Inferred };
}

/** A guard, or the last handler of one or more routes, and the verdict on it. */
export type HandlerVerdict = Movable | (HandlerInfo & { left: Blocker });

/** A handler or guard that can be rewritten as an action. */
export interface Movable extends HandlerInfo {
  /** Of its function in its file. */
  index: number;
  end: number;
  change: Change;
  routeArgs: RouteArgument[];
  /** The wrappers that go. */
  wrappings: DroppedWrapping[];
  left?: undefined;
}

/** A wrapper call to remove. If the project exports the wrapper, `own` has its position and number of calls. */
export type DroppedWrapping = Wrapping & { own?: Position & { calls: number } };

/** The handlers in the chosen files that have not moved yet, in source order. `withGuards` adds their guards. */
export function findHandlers(facts: ProjectFacts, withGuards: boolean): HandlerVerdict[] {
  const { project, modules } = facts;
  const candidates = findCandidates(facts);
  const answererOf = earlyAnswerers(facts, candidates);
  const claimed = new Set(candidates.flatMap(({ listed }) => listed.filter(endsRoute).map(({ call }) => call)));
  const routes = [...modules.values()].flatMap((module) => module.routes);
  const guardsLater = guardingRoutes(routes.filter(({ isMounted }) => !isMounted));
  const isChosen = ({ file }: Position): boolean => project.chosen.has(file);
  const isBefore = (each: ListedArgument): boolean => !endsRoute(each) || guardsLater.has(each.call);
  function judgeAs(candidate: Candidate, isGuard: boolean): HandlerVerdict | undefined {
    const handler = judge(facts, candidate, isGuard);
    const answerer = candidate.listed.map((each) => answererOf(each, isGuard)).find(Boolean);
    return handler && !handler.left && answerer ? { ...handler, left: blockedBy('behindAnswer', answerer) } : handler;
  }
  function judgeEither(candidate: Candidate): HandlerVerdict | undefined {
    const { definition, listed } = candidate;
    // `next(problemWith(req))` may be given nothing. Under `use`, that is rather the app's own 404.
    const standsInRoute =
      definition.parameters.length === 3 && listed.some((each) => 'last' in each.call && !endsRoute(each));
    const mayGuard =
      withGuards && (definition.passesOn === 'yes' || (definition.passesOn === 'maybe' && standsInRoute));
    const handler =
      listed.some(endsRoute) && !(mayGuard && listed.some(isBefore)) ? judgeAs(candidate, false) : undefined;
    return mayGuard && (handler ? handler.left?.reason === 'middleware' : listed.some(isBefore))
      ? judgeAs(candidate, true)
      : handler;
  }
  return [
    ...candidates
      .filter(
        ({ definition, listed }) => isChosen(definition) || listed.some((at) => endsRoute(at) && isChosen(at.call)),
      )
      .flatMap((candidate) => judgeEither(candidate) ?? []),
    ...routes.flatMap((route) => (claimed.has(route) ? [] : (unfollowed(facts, route) ?? []))),
  ]
    .map((each): HandlerVerdict =>
      each.left && !each.isGuard && each.routes.every((route) => guardsLater.has(route))
        ? { ...each, left: blocker('middleware', each) }
        : each,
    )
    .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.start - b.start);
}

function judge(facts: ProjectFacts, candidate: Candidate, isGuard: boolean): HandlerVerdict | undefined {
  const { origins } = facts;
  const { definition } = candidate;
  const { file, line, start, end, index, name } = definition;
  const takes = (each: ListedArgument | undefined): boolean =>
    Boolean(each && (isGuard ? each.call.method !== 'PARAM' : endsRoute(each)));
  const listed = candidate.listed.filter(takes);
  const routes = [...new Set(listed.map(({ call }) => call))];
  const found = { file, line, start, routes, isGuard, name };
  const change = readCandidate(facts, candidate, isGuard);
  // A callback of something that is no router is no handler, unless it reads like one.
  if (!routes.some((route) => origins.mayBeOnRouter(route) || (!isBlocker(change) && route.path?.startsWith('/'))))
    return undefined;
  const around = blockerAround(facts, candidate.wrappings, routes);
  if ('reason' in change) return { ...found, left: around ?? change };

  const isExpected = (place: Place): boolean => takes(facts.flow.listedAt(place));
  const left =
    around ??
    blockerOfChange(facts, candidate, change, isExpected) ??
    (isGuard ? blockerOfGuard(facts, candidate, change) : undefined);
  if (left) return { ...found, left };
  const route = listed.find(
    ({ routeArg: { span }, call }) => call.file === file && !call.isMounted && span.start <= start && start < span.end,
  )?.call;
  const inline = route && {
    index: route.index,
    path: route.path ?? (route.pathAt && origins.textAt(route.pathAt)),
    inferred: inferredFor(facts, route, definition),
  };
  const wrappings = candidate.wrappings.map((each) => ({
    ...each,
    own: facts.flow.functionsAt(each.callee).map(exportedWrappers(facts))[0],
  }));
  return { ...found, index, end, change, routeArgs: listed.map(({ routeArg }) => routeArg), wrappings, inline };
}

const exportedWrappers = memoized(({ flow, modules }: ProjectFacts) =>
  memoized(({ file, line, start, places: own }: FunctionValue): DroppedWrapping['own'] => {
    const { places } = flow.trace(own);
    const calls = places.flatMap((place) => [...flow.callsOf(place), ...flow.escapesOf(place)]).length;
    return places.some(([root]) => modules.has(root)) ? { file, line, start, calls } : undefined;
  }),
);

/** A route whose function was not found. */
function unfollowed(facts: ProjectFacts, route: RouteCall): HandlerVerdict | undefined {
  const { project, flow, values, origins } = facts;
  const { file, line, start, last } = route;
  if (!project.chosen.has(file) || last.isAction || !origins.mayBeOnRouter(route)) return undefined;
  if (placesOf(last).some((place) => origins.mayHaveMoved(place))) return undefined;
  const [wrapping] = flow.wrappingsAt(last.place);
  const held = values.at(last.place);
  // A package's own middleware, such as `cors()`, is not the app's to move.
  if (isFromPackage(held) && !(wrapping && origins.forwarding(wrapping.callee))) return undefined;
  const isMade = held.values.some(({ kind }) => kind === 'call');
  const left = wrapping?.isListed ? wrapperBlocker(facts, wrapping) : blocker(isMade ? 'wrapper' : 'notFound', route);
  return { file, line, start, routes: [route], isGuard: false, left };
}

/** The routes such as `.all(jwt())`, which guard a later route of their router, whatever they are made of. */
function guardingRoutes(routes: RouteCall[]): Set<RouterCall> {
  const later = new Set<string>();
  const guarding = new Set<RouterCall>();
  for (const route of routes.toSorted((a, b) => b.start - a.start)) {
    const { file, router, method, path } = route;
    const key = (...parts: (string | undefined)[]): string => [file, nameOf(router), ...parts].join('\n');
    const own = method !== 'ALL' ? key(path, method) : path?.includes('*') ? key() : key(path);
    if (path !== undefined && later.has(own)) guarding.add(route);
    later.add(key()).add(key(path)).add(key(path, method));
  }
  return guarding;
}
