// Why a function that is a route's handler must stay, as far as that depends on the rest of the project.
import { isTest } from '../../project/files';
import { identifierOf } from '../../project/nodes';
import { ANY_FILE } from '../../project/project';
import { isTypeScript } from '../../project/source';
import { mayTypeQuery } from '../values/declared-type';
import type { Listing, Passing, Position, RouterCall, Use, Wrapping } from '../values/facts';
import { nameOf, type Place } from '../values/places';
import { isLeft, placed, refusal, type Refusal } from '../verdicts/reasons';
import { memberNameOf, type Candidate, type Traced } from './candidates';
import { readHandler, type Change } from './function';
import type { Known } from './known';
import { canBeProperty, implementsInterface } from './shape';

/** A wrapper as the reason. */
export function refusalFor({ flow }: Known, wrapping: Wrapping): Refusal {
  return refusal('wrapper', wrapping, { name: wrapping.name, at: flow.functionsAt(wrapping.callee)[0] });
}

/** What the function itself allows. */
export function readCandidate(
  { project, flow, helpers, mayThrowNonError, mayFindStatus }: Known,
  { definition, places, listed, isByName }: Candidate,
  isGuard: boolean,
): Change | Refusal {
  const { file, index, thisPlace } = definition;
  if (!project.chosen.has(file)) return refusal('outside', definition);
  const source = project.source(file);
  const fn = source.functions[index];
  // Fastify's name for it, on an instance that can't be followed.
  if (identifierOf(fn.node.params[1]) === 'reply') return refusal('noRouter', definition);
  // An override keeps Express's parameters, and may be given where this method is expected.
  const others = fn.parentPath.isClassBody() ? places.flatMap((place) => flow.functionsAt(place)) : [];
  const override = others.find((each) => each !== definition);
  if (override) return refusal('method', override);
  const isBound = thisPlace !== undefined && places.some((place) => flow.isBound(place));
  // An interface says that the member takes `req` and `res`, so a method becomes a property that does.
  const isAtRoutes = fn.parentPath.isClassBody()
    ? !((isByName || implementsInterface(fn)) && canBeProperty(fn) && !flow.isLent(memberNameOf(definition)))
    : isBound;
  const givesTypes = ({ place }: Listing): boolean =>
    flow.functionsAt(place).some((each) => each.typing && each !== definition);
  const read = readHandler(fn, source, {
    isAtRoutes,
    isGuard,
    typesQuery:
      isTypeScript(file) &&
      (mayTypeQuery(fn, source.text) || listed.some(({ call }) => call.listings.some(givesTypes))),
    returnsValues: project.needsReturnValues(file),
    catchesErrors: !mayThrowNonError.has(file),
    mayFindStatus,
    helperOf: helpers.in(file),
    errorHelperOf: (argument) => helpers.returnsFor(argument, file),
  });
  return isLeft(read) ? placed(read, definition) : read;
}

/** What its routers and its wrappers allow, whatever the function is like. */
export function refusalAround(known: Known, { wrappings }: Candidate, routes: RouterCall[]): Refusal | undefined {
  const { origins } = known;
  const stray = routes.find((route) => !origins.mayBeOnRouter(route));
  if (stray) return refusal('noRouter', stray);
  const opaque = wrappings.find(({ callee }) => !origins.forwarding(callee));
  return opaque && refusalFor(known, opaque);
}

/** Why a wrapper that only forwards errors can't be taken off. */
export function refusalToUnwrap(
  known: Known,
  { definition, wrappings }: Candidate,
  change: Change,
): Refusal | undefined {
  const { project, origins } = known;
  for (const wrapping of wrappings) {
    const { needsPromise, withholdsNext, hasOwnTypes } = origins.forwarding(wrapping.callee) ?? {};
    const isOtherwise = (needsPromise && !change.isAsync) || (withholdsNext && change.names[2]);
    // Another function that comes there would lose its wrapper too.
    const isShared = !origins.holdsOnly(wrapping.argument, definition);
    if (isOtherwise || isShared || (change.isAtRoutes && !wrapping.isListed)) return refusalFor(known, wrapping);
    if ((hasOwnTypes || wrapping.hasTypeArguments) && wrapping.isInline && change.infersRequest)
      return refusal('types', wrapping);
    if (!project.chosen.has(wrapping.file)) return refusal('outside', wrapping);
    if (change.throwsNonError) return refusal('noError', definition);
  }
}

/** In a circle of imports, another file may read a file's exports before that has run. */
export function refusalToUnhoist({ project }: Known, { definition }: Candidate, change: Change): Refusal | undefined {
  const { file } = definition;
  return change.losesHoisting && project.dependenciesOf(file).has(file) ? refusal('hoisted', definition) : undefined;
}

/** Where a value is used, or may be, for anything but the listings that `isExpected`. A test may call it if it `takesTests`. */
export function otherUse(
  { project, modules, unread, flow, values, origins }: Known,
  { definition, places, isCut }: Traced & { definition: Position },
  { takesTests, isExpected }: { takesTests: boolean; isExpected(place: Place): boolean },
): Refusal | undefined {
  const exported = places.filter(([root]) => modules.has(root));
  const ofAnyFile = flow.reach(
    exported.filter(({ length }) => length > 1).map(([, ...members]) => [ANY_FILE, ...members]),
  ).places;
  const call = [...places, ...ofAnyFile]
    .flatMap((place) => flow.callsOf(place))
    .find(({ file }) => !takesTests || !isTest(file, project.root));
  const inUnread = unread.find((each) => exported.some(([root]) => project.imports.get(each.file)?.has(root)));
  // `fromExpress` takes what `toHandler` and `toMiddleware` give.
  const isWrapped = (use: Position): boolean => 'callee' in use && origins.isFromExpress((use as Passing).callee);
  const useOf = (place: Place): Position | undefined =>
    flow.usesOf(place, origins.mayWrap).find((use) => !(takesTests && isWrapped(use))) ?? values.storedAt(place);
  const use =
    call ??
    places
      .filter((place) => !isExpected(place))
      .map(useOf)
      .find(Boolean) ??
    ofAnyFile.map((place) => flow.escapesOf(place)[0]).find(Boolean) ??
    (inUnread && { ...inUnread, line: 1 }) ??
    (isCut ? definition : undefined);
  return use && refusal('usedElsewhere', use);
}

/** A route may be given `toHandler` only if nothing but this function can come to it. */
export function refusalAtRoutes(
  { project, origins }: Known,
  { definition, listed, wrappings }: Candidate,
): Refusal | undefined {
  const outside = listed.find(({ call }) => !project.chosen.has(call.file))?.call;
  if (outside) return refusal(isTest(outside.file, project.root) ? 'usedElsewhere' : 'outside', outside);
  const wrapped = new Set(wrappings.flatMap(({ results }) => results.map(nameOf)));
  const unsure = listed.find(
    ({ listing: { place } }) => !wrapped.has(nameOf(place)) && !origins.holdsOnly(place, definition),
  );
  return unsure && refusal('method', unsure.listing);
}

/** Why a guard stays, although a handler like it could move. */
export function refusalOfGuard(
  { stackReads }: Known,
  { definition, listed }: Candidate,
  change: Change,
): Refusal | undefined {
  const reader = stackReads.find(({ does }) => does !== 'counts');
  if (reader) return refusal('foundInStack', reader);
  if (definition.typing && listed.some(({ call }) => 'last' in call)) return refusal('givesTypes', definition);
  if (definition.reroutes) return refusal('reroutes', definition);
  // Outside a route, Express takes `next('route')` for `next()`, and `toMiddleware` for a mistake.
  const outside = listed.find(({ call }) => call.method === 'USE');
  return outside && change.maySkipRoute ? refusal('skipsRoute', outside.listing) : undefined;
}

/** A helper that gets `Reply.next` must return what that gives, and so may need an edit. */
export function refusalOfHelpers({ project }: Known, { helperReturns }: Change): Refusal | undefined {
  const outside = helperReturns.find(({ file }) => !project.chosen.has(file));
  return outside && refusal('outside', outside);
}

/** Where a member that routes get through an interface is used, on any object, for anything but a route. */
export function otherUseOfName(
  { project, modules }: Known,
  { definition }: Candidate,
  change: Change,
): Refusal | undefined {
  if (change.isAtRoutes) return refusal('method', definition);
  const name = memberNameOf(definition);
  const isOwn = ({ file, place }: Use): boolean =>
    place.length > 1 && place.at(-1) === name && !isTest(file, project.root);
  for (const { calls, uses, passed, inspected } of modules.values()) {
    const use = [...calls.filter(({ args, givesRes }) => !args || givesRes), ...uses, ...passed, ...inspected].find(
      isOwn,
    );
    if (use) return refusal('usedElsewhere', use);
  }
}
