// Why a function that is a route's handler must stay, as far as that depends on the rest of the project.
import { isTest } from '../../project/files';
import { withCasts } from '../../project/nodes';
import { ANY_FILE } from '../../project/project';
import { throwsNonError } from '../values/effects';
import type { Definition, Position, RouteCall } from '../values/facts';
import type { Place } from '../values/places';
import { isLeft, placed, refusal, type Cause, type Refusal } from '../verdicts/reasons';
import { readHandler, type Change } from './function';
import type { Known } from './known';

/** A function, every place that it gets to, and the routes that it ends. */
export interface Candidate {
  definition: Definition;
  places: Place[];
  routes: RouteCall[];
}

/** A wrapper as the cause. */
export function wrapperAt(
  { flow }: Known,
  { wrapper, wrapperName }: { wrapper?: Place; wrapperName?: string },
): Cause | undefined {
  return wrapperName ? { name: wrapperName, at: wrapper && flow.functionsAt(wrapper)[0] } : undefined;
}

/** What the function itself allows. */
export function readCandidate(
  { project, flow, helpers, mayThrowNonError }: Known,
  { definition, places }: Candidate,
): Change | Refusal {
  const { file, index, thisPlace } = definition;
  if (!project.chosen.has(file)) return refusal('outside', definition);
  const source = project.source(file);
  const fn = source.functions[index!];
  // Fastify's name for it, on an instance that can't be followed.
  if ((fn.node.params[1] as { name?: string } | undefined)?.name === 'reply') return refusal('noRouter', definition);
  const isAtRoutes =
    fn.parentPath.isClassBody() || (thisPlace !== undefined && places.some((place) => flow.isBound(place)));
  const read = readHandler(fn, source, {
    isAtRoutes,
    catchesErrors: !mayThrowNonError.has(file),
    helperOf: helpers.in(file),
  });
  return isLeft(read) ? placed(read, definition) : read;
}

/** What its routes and wrappers allow. */
export function refusalAround(
  known: Known,
  { definition, routes }: Candidate,
  read: Change | Refusal,
): Refusal | undefined {
  const { project, origins } = known;
  const { file, index } = definition;
  const stray = routes.find((route) => !origins.isOnRouter(route));
  if (stray) return refusal('noRouter', stray);
  const wrapped = [definition, ...routes]
    .filter(({ wrapper }) => wrapper)
    .map((at) => ({ at, forwards: origins.forwarding(at.wrapper!) }));
  const opaque = wrapped.find(({ forwards }) => !forwards)?.at;
  if (opaque) return refusal('wrapper', opaque, wrapperAt(known, opaque));
  if ('reason' in read) return read;
  for (const { at, forwards } of wrapped) {
    const fn = project.source(file).functions[index!];
    const hasTypes =
      forwards!.hasOwnTypes || Boolean((withCasts(fn).parent as { typeParameters?: unknown }).typeParameters);
    if (
      (forwards!.needsPromise && !read.isAsync) ||
      (forwards!.withholdsNext && read.names[2]) ||
      (read.isAtRoutes && at === definition)
    )
      return refusal('wrapper', at, wrapperAt(known, at));
    if (hasTypes && at === definition && read.infersRequest) return refusal('types', at);
    if (!project.chosen.has(at.file)) return refusal('outside', at);
    if (throwsNonError(fn.node)) return refusal('noError', definition);
  }
  // In a circle of imports, another file may read its exports before it has run.
  return read.losesHoisting && project.dependenciesOf(file).has(file) ? refusal('hoisted', definition) : undefined;
}

/** Where it is used for anything but a route, or may be. `routeAt` gives a route whose handler is at a place. */
export function otherUse(
  { project, modules, unread, flow }: Known,
  { definition, places }: Candidate,
  { isAtRoutes }: Pick<Change, 'isAtRoutes'>,
  routeAt: (place: Place) => Position | undefined,
): Refusal | undefined {
  const exported = places.filter(([root]) => modules.has(root));
  const ofAnyFile = flow.reach(
    exported.filter(({ length }) => length > 1).map(([, ...members]) => [ANY_FILE, ...members]),
  );
  // What `toHandler` gives takes a test's hand-made `res`. A bare action does not.
  const call = [...places, ...ofAnyFile]
    .flatMap((place) => flow.callsOf(place))
    .find(({ file }) => isAtRoutes || !isTest(file, project.root));
  const inUnread = unread.find((each) => exported.some(([root]) => project.imports.get(each.file)!.has(root)));
  const use =
    call ??
    places.map((place) => flow.useOf(place)).find(Boolean) ??
    ofAnyFile.map((place) => flow.ownUseOf(place) ?? routeAt(place)).find(Boolean) ??
    (inUnread && { ...inUnread, line: 1 });
  return use && refusal('usedElsewhere', use.file ? use : definition);
}

/** A route may be given `toHandler` only if nothing but this function can come to it. `isShared` says if another does. */
export function refusalAtRoutes(
  { project, flow }: Known,
  { definition, places, routes }: Candidate,
  isShared: (route: RouteCall) => boolean,
): Refusal | undefined {
  const outside = routes.find(({ file }) => !project.chosen.has(file));
  if (outside) return refusal(isTest(outside.file, project.root) ? 'usedElsewhere' : 'outside', outside);
  const other = places
    .filter((place) => !place.includes('@this'))
    .flatMap((place) => flow.functionsAt(place))
    .find((each) => each !== definition);
  const isInList = places.some((place) => place.includes('@last') || place.at(-1) === '@result');
  const unsure = routes.find((route) => isInList || isShared(route) || flow.isOpaque(route.handler!));
  return (other ?? unsure) && refusal('method', (other ?? unsure)!);
}
