// Finds the reasons outside a handler's body that keep it from moving, such as a wrapper or another caller.
import { annotationOf, contains, identifierOf, type Position } from '../../project/nodes';
import { ANY_FILE } from '../../project/project';
import { isTypeScript } from '../../project/source';
import { throwsNonError } from '../values/effects';
import type { ListedArgument, Passing, RouteArgument, RouterCall, Wrapping } from '../values/facts';
import { functionsIn, isFromPackage, type Traced } from '../values/flow';
import { wordsOf } from '../values/origins';
import { nameOf, type Place } from '../values/places';
import { memberNameOf, type Candidate } from './candidates';
import { readHandler, type Change } from './function';
import type { ProjectFacts } from './project-facts';
import { blockedBy, blocker, type Blocker } from './reasons';
import { canBeProperty, implementsInterface } from './shape';

/** The blocker that blames a wrapper. */
export function wrapperBlocker({ flow }: ProjectFacts, wrapping: Wrapping): Blocker {
  return blocker('wrapper', wrapping, { name: wrapping.name, at: flow.functionsAt(wrapping.callee)[0] });
}

/** Plans the rewrite of a function, or returns why the function itself can't move. */
export function readCandidate(facts: ProjectFacts, candidate: Candidate, isGuard: boolean): Change | Blocker {
  const { project, flow } = facts;
  const { definition, places, isByName } = candidate;
  const { file, index, thisPlace } = definition;
  if (!project.chosen.has(file)) return blocker('outside', definition);
  const source = project.source(file);
  const fn = source.functions[index];
  // Fastify's name for it, on an instance that can't be followed.
  if (identifierOf(fn.node.params[1]) === 'reply') return blocker('noRouter', definition);
  // An override keeps Express's parameters, and may be given where this method is expected.
  const others = fn.parentPath.isClassBody() ? places.flatMap((place) => flow.functionsAt(place)) : [];
  const override = others.find((each) => each !== definition);
  if (override) return blocker('method', override);
  const isBound = thisPlace !== undefined && places.some((place) => flow.isBound(place));
  // An interface says that the member takes `req` and `res`, so a method becomes a property that does.
  const isAtRoutes = fn.parentPath.isClassBody()
    ? !((isByName || implementsInterface(fn)) && canBeProperty(fn) && !flow.isLent(memberNameOf(definition)))
    : isBound;
  // A caller that was missed would get nothing from a bare action, and take that for a pass.
  if (isGuard && (isAtRoutes || fn.parentPath.isClassBody())) return blocker('guardMethod', definition);
  return readHandler(facts, fn, source, { isAtRoutes, isGuard });
}

/** Returns why a function's routers or wrappers keep it from moving, if they do. */
export function blockerAround(facts: ProjectFacts, wrappings: Wrapping[], routes: RouterCall[]): Blocker | undefined {
  const { origins } = facts;
  const stray = routes.find((route) => !origins.mayBeOnRouter(route));
  if (stray) return blocker('noRouter', stray);
  const opaque = wrappings.find(({ callee }) => !origins.forwarding(callee));
  return opaque && wrapperBlocker(facts, opaque);
}

/** Returns why other code rules out a rewrite, if it does. `isExpected` picks the uses that the rewrite covers. */
export function blockerOfChange(
  facts: ProjectFacts,
  candidate: Candidate,
  change: Change,
  isExpected: (place: Place) => boolean,
): Blocker | undefined {
  const { project } = facts;
  const { definition, isByName } = candidate;
  // In a circle of imports, another file may read a file's exports before that has run.
  const isInCircle = (file: string): boolean => project.withImports(project.imports.get(file) ?? []).has(file);
  if (change.losesHoisting && isInCircle(definition.file)) return blocker('hoisted', definition);
  // A helper that gets `Reply.next` must return what that gives, and so may need an edit.
  const outside = change.helperReturns.find(({ file }) => !project.chosen.has(file));
  if (outside) return blocker('outside', outside);
  // What `toHandler` gives takes a test's hand-made `res`. A bare action does not.
  const takesTests = !change.isAtRoutes;
  return (
    refusalToUnwrap(facts, candidate, change) ??
    (isByName ? otherUseOfName(facts, candidate) : otherUse(facts, candidate, { takesTests, isExpected })) ??
    (change.isAtRoutes ? refusalAtRoutes(facts, candidate) : undefined)
  );
}

/** Why a wrapper that only forwards errors can't be taken off. */
function refusalToUnwrap(facts: ProjectFacts, candidate: Candidate, change: Change): Blocker | undefined {
  const { definition, wrappings } = candidate;
  const { project, origins } = facts;
  const { text, functions } = project.source(definition.file);
  const { node } = functions[definition.index];
  const infersRequest = isTypeScript(definition.file) && !annotationOf(node.params[0], text) && change.uses.keepsReq;
  for (const wrapping of wrappings) {
    const { needsPromise, withholdsNext, hasOwnTypes } = origins.forwarding(wrapping.callee) ?? {};
    const isOtherwise = (needsPromise && !node.async) || (withholdsNext && change.names[2]);
    // Another function that comes there would lose its wrapper too.
    const isShared = !origins.holdsOnly(wrapping.argument, definition);
    if (isOtherwise || isShared || (change.isAtRoutes && !wrapping.isListed)) return wrapperBlocker(facts, wrapping);
    if ((hasOwnTypes || wrapping.hasTypeArguments) && wrapping.isInline && infersRequest)
      return blocker('types', wrapping);
    if (!project.chosen.has(wrapping.file)) return blocker('outside', wrapping);
    if (throwsNonError(node)) return blocker('noError', definition);
  }
}

/** Finds a possible use of a value that `isExpected` does not cover. With `takesTests`, a test may call it. */
export function otherUse(
  { project, modules, unread, flow, origins }: ProjectFacts,
  { definition, places, isCut }: Traced & { definition: Position },
  { takesTests, isExpected }: { takesTests: boolean; isExpected(place: Place): boolean },
): Blocker | undefined {
  const exported = places.filter(([root]) => modules.has(root));
  const ofAnyFile = flow.trace(
    exported.filter(({ length }) => length > 1).map(([, ...members]) => [ANY_FILE, ...members]),
  ).places;
  const call = [...places, ...ofAnyFile]
    .flatMap((place) => flow.callsOf(place))
    .find(({ file }) => !takesTests || !project.isTest(file));
  const inUnread = unread.find((each) => exported.some(([root]) => project.imports.get(each.file)?.has(root)));
  // `fromExpress` takes what `toHandler` and `toMiddleware` give.
  const isWrapped = (use: Position): boolean => 'callee' in use && origins.isFromExpress((use as Passing).callee);
  const useOf = (place: Place): Position | undefined =>
    flow.usesOf(place, origins.mayWrap).find((use) => !(takesTests && isWrapped(use)));
  const escape = [
    ...places.filter((place) => !isExpected(place)).map(useOf),
    ...ofAnyFile.flatMap((place) => flow.escapesOf(place)),
  ];
  const use =
    call ?? escape.find(Boolean) ?? (inUnread && { ...inUnread, line: 1 }) ?? (isCut ? definition : undefined);
  return use && blocker('usedElsewhere', use);
}

/** Finds the function's name used as a member of an object that can't be traced. That may be the same function. */
export function unknownUse(
  { project, server, values }: ProjectFacts,
  { definition, places }: Traced & { definition: Position },
): Blocker | undefined {
  const files = new Set([...server.map(({ file }) => file), ...project.withImporters([definition.file])]);
  const use = values.unknownUse(places, files);
  return use && blocker('unknownUse', use);
}

/** A method becomes a bare action only if all its uses are known, and nothing else can come to its routes. */
function refusalAtRoutes(facts: ProjectFacts, candidate: Candidate): Blocker | undefined {
  const { project, values, origins } = facts;
  const { definition, listed, wrappings } = candidate;
  const outside = listed.find(({ call }) => !project.chosen.has(call.file))?.call;
  if (outside) return blocker(project.isTest(outside.file) ? 'usedElsewhere' : 'outside', outside);
  const wrapped = new Set(wrappings.flatMap(({ results }) => results.map(nameOf)));
  const isUnsure = (place: Place): boolean =>
    values.isMocked(place) || (!wrapped.has(nameOf(place)) && !origins.holdsOnly(place, definition));
  const unsure = listed.find(({ routeArg }) => isUnsure(routeArg.place));
  return unsure ? blocker('method', unsure.routeArg) : unknownUse(facts, candidate);
}

/** Why a guard stays, although a handler like it could move. */
export function blockerOfGuard(facts: ProjectFacts, candidate: Candidate, change: Change): Blocker | undefined {
  const { definition, listed } = candidate;
  const reader = facts.stackReads.find(({ does }) => does !== 'counts');
  if (reader) return blockedBy('foundInStack', reader);
  if (definition.typing && listed.some(({ call }) => 'last' in call)) return blocker('givesTypes', definition);
  if (definition.reroutes.includes(0)) return blocker('reroutes', definition);
  const staysWrapped = ({ call, routeArg }: ListedArgument): boolean =>
    call.isMounted === true &&
    call.routeArgs.indexOf(routeArg) < call.routeArgs.findLastIndex((each) => mayTakeErrors(facts, each, call));
  const wrapped = listed.find(staysWrapped);
  if (wrapped) return blocker('errorMiddleware', wrapped.routeArg);
  const { node } = facts.project.source(definition.file).functions[definition.index];
  const throws = contains(node, ({ type }) => type === 'ThrowStatement');
  if (!throws && change.answers.every(({ method, form }) => method === 'chain' || form.is === 'pass'))
    return blocker('neverRefuses', definition);
  // `toMiddleware` gives a thrown error to `next`, and a caller's own callback may take that for a pass.
  return unknownUse(facts, candidate);
}

/** Whether a route argument may be error middleware. One from a package counts if it is last, or named like one. */
export function mayTakeErrors({ values, origins }: ProjectFacts, routeArg: RouteArgument, call: RouterCall): boolean {
  const held = values.at(routeArg.place);
  if (routeArg.isAction || origins.mayHaveMoved(routeArg.place)) return false;
  if (isFromPackage(held))
    return routeArg === call.routeArgs.at(-1) || held.fromPackages.some((each) => /error/i.test(wordsOf(each)));
  return functionsIn(held).length === 0 || !held.isComplete || origins.takesErrors(routeArg.place);
}

/** Where a member that routes get through an interface is used, on any object, for anything but a route. */
function otherUseOfName({ project, modules }: ProjectFacts, { definition, listed }: Candidate): Blocker | undefined {
  const name = memberNameOf(definition);
  const isListed = ({ file, start }: Position): boolean =>
    listed.some(({ routeArg }) => routeArg.file === file && routeArg.span.start <= start && start < routeArg.span.end);
  const use = [...modules.values()]
    .flatMap(({ file, members }) => (project.isTest(file) ? [] : members))
    .find((each) => each.name === name && !each.lacksResponse && !isListed(each));
  return use && blocker('usedElsewhere', use);
}
