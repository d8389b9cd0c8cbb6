// Which handlers there are, and for each its change or the reason to leave it.
import { addTo } from '../../lists/groups';
import { withCasts } from '../project/nodes';
import { ANY_FILE } from '../project/project';
import { throwsNoError } from './effects';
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
  /** The path of the route that it is written in, from which Express's types read its params. */
  inlinePath?: string;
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
    if (!own.some((route) => isOnRouter(route) || (!('reason' in read) && route.path?.startsWith('/')))) continue;
    const isRouted = (place: Place): Position | undefined => routesAt.get(nameOf(place))?.[0];
    const left = refusalFor(known, definition, read, own) ?? otherUse(known, definition, places, isRouted);
    const { path, pathAt, handler } = own[0];
    const inlinePath =
      handler![0].includes(`${file}#`) && /#\d+-\d+$/.test(handler![0])
        ? (path ?? (pathAt && origins.textAt(pathAt)))
        : undefined;
    const verdict = left ? { left } : { change: read as Change };
    handlers.push({ file, line, start, index, isWrapped: Boolean(wrapper), inlinePath, routes: own, ...verdict });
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

const refusal = (reason: Reason, { file, line }: Refusal['at']): Refusal => ({ reason, at: { file, line } });

function readDefinition({ project, mayThrowNoError }: Known, definition: Definition): Change | Refusal {
  const { file, line, index, wrapper } = definition;
  if (!project.chosen.has(file)) return refusal('outside', definition);
  const source = project.source(file);
  const fn = source.functions[index!];
  if (wrapper && (withCasts(fn).parent as { typeParameters?: unknown }).typeParameters)
    return refusal('types', definition);
  // Fastify's name for it, on an instance that can't be followed.
  if ((fn.node.params[1] as { name?: string } | undefined)?.name === 'reply') return refusal('noRouter', definition);
  try {
    return readHandler(fn, source, !mayThrowNoError.has(file));
  } catch (error) {
    if (error instanceof Left) return refusal(error.reason, { file, line: error.line ?? line });
    throw error;
  }
}

function refusalFor(
  { project, origins }: Known,
  definition: Definition,
  read: Change | Refusal,
  own: RouteCall[],
): Refusal | undefined {
  const { file, index } = definition;
  const stray = own.find((route) => !origins.isOnRouter(route));
  if (stray) return refusal('noRouter', stray);
  const wrapped = [definition, ...own]
    .filter(({ wrapper }) => wrapper)
    .map((at) => ({ at, forwards: origins.forwarding(at.wrapper!) }));
  const opaque = wrapped.find(({ forwards }) => !forwards);
  if (opaque) return refusal('wrapper', opaque.at);
  if ('reason' in read) return read;
  for (const { at, forwards } of wrapped) {
    if (forwards!.needsPromise && !read.isAsync) return refusal('wrapper', at);
    if (forwards!.hasOwnTypes && read.infersRequest) return refusal('types', at);
    if (!project.chosen.has(at.file)) return refusal('outside', at);
    if (throwsNoError(project.source(file).functions[index!].node)) return refusal('noError', definition);
  }
  // In a circle of imports, another file may read its exports before it has run.
  return read.losesHoisting && project.importedBy(file).has(file) ? refusal('hoisted', definition) : undefined;
}

/** Where a handler is used for anything but a route, or may be. */
function otherUse(
  { project, modules, unread, flow }: Known,
  definition: Definition,
  places: Place[],
  isRouted: (place: Place) => Position | undefined,
): Refusal | undefined {
  const { file } = definition;
  const exported = places.filter(([root]) => modules.has(root));
  const ofAnyFile = flow.reach(
    exported.filter(({ length }) => length > 1).map(([, ...members]) => [ANY_FILE, ...members]),
  );
  const inUnread = unread.find((each) => exported.some(([root]) => project.imports.get(each.file)!.has(root)));
  const isOfThis = places.some((place) => place.length > 1 && modules.get(file)!.ofThis.has(place.at(-1)!));
  const use =
    places.map((place) => flow.useOf(place)).find(Boolean) ??
    ofAnyFile.map((place) => flow.ownUseOf(place) ?? isRouted(place)).find(Boolean) ??
    (inUnread ? { ...inUnread, line: 1 } : isOfThis ? definition : undefined);
  return use && refusal('usedElsewhere', use.file ? use : definition);
}

/** Where a route's handler may be. A controller may be a list of middleware that ends in its handler. */
function handlerPlaces({ handler, hasTypeArguments }: RouteCall): Place[] {
  return handler && !hasTypeArguments ? [handler, [...handler, '@last']] : [];
}
