// Flattens a tree of branches into routes at set-up, so that no request has to walk the tree.
import { setupError } from '../errors/setup-error';
import { overlap, patternWarning, type Pattern } from '../routing/pattern';
import { RouteTree, type MatchSettings } from '../routing/route-tree';
import { withMediaRanges, type Typed } from './by-type';
import { checkBranch, checkRoute } from './check';
import { Log } from './logger';
import { expandActions, traitsOf, wrappedOf } from './traits';
import { ERROR_TYPE, hasBefore, resolveTree } from './tree';
import type { Action, BranchData, ErrorHandlerData, RendererData, Source } from './tree';

/** What a branch passes down, and all that the pipeline needs to run a request. */
export interface BranchScope {
  actions: readonly Action[];
  /** The branch's own first, and then those of each enclosing branch. */
  renderers: readonly Typed<RendererData>[];
  errorHandlers: readonly Typed<ErrorHandlerData>[];
  log: Log;
  autoHead: boolean;
  /** The Content-Type of the built-in error handler. */
  errorType: string;
  /** The enclosing branch. */
  parent?: BranchScope;
}

/** A route with everything that it inherits. */
export interface CompiledRoute extends BranchScope {
  method: string;
  url: string;
  pattern: Pattern;
  /** The branch that lists this route. `base` is that branch's full url. */
  branch: BranchScope;
  base: string;
  /** The route's position in the order of declaration. */
  order: number;
  /** Set only on the route of an `expressBranch`, which acts like `app.use` and may let any request fall through. */
  expressBranch: ExpressBranch | undefined;
  /** Only on a route made for one request, to answer OPTIONS with these methods. */
  allowed?: string[];
}

/** How an `expressBranch` relates to the other ones in its tree. */
interface ExpressBranch {
  /** The siblings that were declared earlier and match some of the same paths. */
  earlier: CompiledRoute[];
  /** The next `expressBranch` with the same url. */
  nextAtUrl?: CompiledRoute;
}

/** A compiled tree. */
export interface RouteTable {
  routes: RouteTree<CompiledRoute>;
  /** The scope for a request that matches no route. */
  root: BranchScope;
  hasOptionsRoute: boolean;
  /** The routes of the tree's `expressBranch`es, in the order of declaration. */
  expressBranches: CompiledRoute[];
  warnings: { log: Log; message: string }[];
}

/** Checks a tree and flattens it. A tree mounted inside a route inherits renderers and loggers from `outer`. */
export function compile(source: Source, settings: MatchSettings = {}, outer?: BranchScope): RouteTable {
  const routes = new RouteTree<CompiledRoute>(settings);
  const warnings: RouteTable['warnings'] = [];
  const expressBranches: CompiledRoute[] = [];
  let hasOptionsRoute = false;
  let count = 0;

  function addRoutes(branch: BranchData, base: string, scope: BranchScope): void {
    for (const data of (branch.routes ?? []).map(resolveTree)) {
      const { method, url, pattern } = checkRoute(data, base);
      const route: CompiledRoute = {
        ...scope,
        actions: scope.actions.concat(expandActions(data.actions), traitsOf(data.actions?.at(-1)).atEnd ?? []),
        log: scope.log.extend(data.logger),
        autoHead: data.autoHead ?? scope.autoHead,
        method,
        url,
        pattern,
        branch: scope,
        base,
        order: count++,
        expressBranch: wrappedOf(data.actions?.at(-1))?.stripsUrl ? { earlier: [] } : undefined,
      };
      hasOptionsRoute ||= method === 'OPTIONS';
      const earlier = routes.add(route);
      const previousAtUrl = route.expressBranch && earlier?.expressBranch;
      if (previousAtUrl) previousAtUrl.nextAtUrl = route;
      if (route.expressBranch && (previousAtUrl || !earlier)) {
        route.expressBranch.earlier = expressBranches.filter(
          (each) => each.branch.parent === scope.parent && overlap(each.pattern, pattern),
        );
        expressBranches.push(route);
      }
      const warning =
        earlier && !previousAtUrl
          ? `duplicate of ${method} ${earlier.url}, which answers in its place. Remove one.`
          : patternWarning(pattern);
      if (warning) warnings.push({ log: route.log, message: `Route ${method} ${url}: ${warning}` });
    }
  }

  function addBranch(child: Source, base: string, parent: BranchScope, ancestors: Source[]): BranchScope {
    if (ancestors.includes(child)) {
      throw setupError('ARBOR_BAD_TREE', `Branch ${base}`, 'it contains itself. Remove it from its own "branches".');
    }
    if (ancestors.length > 0 && hasBefore(child)) {
      const problem = 'the "before" actions of an app would not run inside a branch. Move them to the outer app.';
      throw setupError('ARBOR_BAD_TREE', `Branch ${base}`, problem);
    }
    const branch = resolveTree(child as BranchData);
    const url = checkBranch(branch, base);
    const scope: BranchScope = {
      actions: parent.actions.concat(expandActions(branch.actions)),
      renderers: [...withMediaRanges(branch.renderers ?? [], url, settings), ...parent.renderers],
      errorHandlers: [...withMediaRanges(branch.errorHandlers ?? [], url, settings), ...parent.errorHandlers],
      log: parent.log.extend(branch.logger),
      autoHead: branch.autoHead ?? parent.autoHead,
      errorType: branch[ERROR_TYPE] ?? parent.errorType,
      parent: ancestors.length > 0 ? parent : undefined,
    };
    addRoutes(branch, url, scope);
    for (const each of branch.branches ?? []) addBranch(each, url, scope, [...ancestors, child]);
    return scope;
  }

  const top: BranchScope = {
    actions: [],
    renderers: outer?.renderers ?? [],
    errorHandlers: [],
    log: outer?.log ?? new Log(),
    autoHead: outer?.autoHead ?? true,
    errorType: 'application/json',
  };
  const root = addBranch(source, '/', top, []);
  return { routes, root, hasOptionsRoute, expressBranches, warnings };
}
