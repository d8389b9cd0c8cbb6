// Which handlers there are, and for each its edits or the reason to leave it.
import { Flow } from './flow';
import type { Needed } from './imports';
import { nameOf, type Place } from './places';
import type { Definition, RouteCall } from './read-module';
import { PACKAGE, type Modules } from './read-project';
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

type Forwards = NonNullable<Definition['forwards']>;

/** The handlers of the chosen files, in source order. Those that have moved already are not among them. */
export function planMoves({ modules, imports, unread, hasLookalike }: Modules, chosen: Set<string>): Handler[] {
  const all = [...modules.values()];
  const flow = new Flow(all);
  const definitions = all.flatMap((module) => module.definitions);
  const namesOf = (starts: Place[]): Set<string> => new Set(flow.reach(starts).map(nameOf));
  const madeBy = (callees: Set<string>): Set<string> =>
    namesOf(definitions.filter(({ callee }) => callee && callees.has(nameOf(callee))).flatMap(({ places }) => places));
  const ofPackage = (name: string, ...members: string[]): Place => [PACKAGE + name, ...members];

  const routers = madeBy(
    namesOf([ofPackage('express'), ofPackage('express', 'Router'), ofPackage('express-promise-router')]),
  );
  const packages = all
    .flatMap(({ aliases }) => aliases.map(([from]) => from))
    .filter(([root]) => root.startsWith(PACKAGE));
  const fromPackages = namesOf(packages);
  const isForeign = ({ isObject, callee }: Definition): boolean =>
    isObject || Boolean(callee?.[0] && (callee[0].startsWith(PACKAGE) || fromPackages.has(callee[0])));
  const strangers = new Set([
    ...fromPackages,
    ...namesOf(definitions.filter(isForeign).flatMap(({ places }) => places)),
  ]);
  const isRouter = ({ router, hint }: RouteCall): boolean =>
    routers.has(nameOf(router)) ||
    hint === 'typed' ||
    (hint === 'named' && !hasLookalike && !strangers.has(nameOf(router)));

  const toHandlers = namesOf(['express', 'connect'].map((entry) => ofPackage(`arbor-express/${entry}`, 'toHandler')));
  const moved = madeBy(toHandlers);
  const wrappers = new Map<string, Forwards>();
  for (const name of namesOf([ofPackage('express-async-handler')]))
    wrappers.set(name, { needsPromise: false, hasOwnTypes: false });
  for (const { forwards, places } of definitions)
    for (const name of forwards ? namesOf(places) : []) wrappers.set(name, forwards!);

  const routesAt = new Map<string, RouteCall[]>();
  const routes = all.flatMap((module) => module.routes);
  for (const route of routes) {
    // A controller may be a list of middleware that ends in its handler.
    for (const place of typeof route.handler === 'string' ? [] : [route.handler, [...route.handler, '@last']])
      if (!routesAt.get(nameOf(place))?.push(route)) routesAt.set(nameOf(place), [route]);
  }

  function reasonFor({ file, rewrite, wrapper }: Definition, places: Place[], own: RouteCall[]): Reason | undefined {
    const around = [wrapper, ...own.map((route) => route.wrapper?.place)]
      .filter((place) => place !== undefined)
      .map((place) => wrappers.get(nameOf(place)));
    if (!own.every(isRouter)) return 'noRouter';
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
  for (const definition of definitions.filter(
    ({ rewrite, wrapper }) => rewrite && !(wrapper && toHandlers.has(nameOf(wrapper))),
  )) {
    const places = flow.reach(definition.places);
    const own = [...new Set(places.flatMap((place) => routesAt.get(nameOf(place)) ?? []))].filter(
      (route) => !(route.wrapper && toHandlers.has(nameOf(route.wrapper.place))),
    );
    own.forEach((route) => found.add(route));
    const { file, line, start, rewrite } = definition;
    const reason = own.length > 0 ? reasonFor(definition, places, own) : undefined;
    // A callback of something that is no router is no handler, unless it reads like one.
    const mayBeRoute = own.some(
      (route) => isRouter(route) || (typeof rewrite !== 'string' && route.path?.startsWith('/')),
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

  const calls = namesOf(definitions.filter(({ callee }) => callee).flatMap(({ places }) => places));
  for (const route of routes.filter((each) => !found.has(each) && chosen.has(each.file) && isRouter(each))) {
    const { file, line, start, handler, wrapper } = route;
    const names = typeof handler === 'string' ? [] : [nameOf(handler), nameOf([...handler, '@last'])];
    if (names.some((name) => moved.has(name)) || (wrapper && toHandlers.has(nameOf(wrapper.place)))) continue;
    const reason =
      typeof handler === 'string' ? handler : wrapper || names.some((name) => calls.has(name)) ? 'wrapper' : 'notFound';
    handlers.push({ file, line, start, routes: [route], reason, edits: [], needs: [] });
  }
  return handlers.sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.start - b.start);
}

/** Whether a file imports itself in the end. Another may then read its exports before it has run. */
function isInCircle(file: string, imports: Modules['imports']): boolean {
  const reached = new Set(imports.get(file));
  for (const each of reached) for (const next of imports.get(each) ?? []) reached.add(next);
  return reached.has(file);
}
