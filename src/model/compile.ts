import { setupError } from '../errors/setup-error';
import { doubtAbout, type Pattern } from '../routing/pattern';
import { RouteTree, type MatchSettings } from '../routing/route-tree';
import { ByType } from './by-type';
import { checkBranch, checkRoute } from './check';
import { Log } from './logger';
import { branchOf, type Action, type BranchData, type ErrorHandlerData, type RendererData, type Source } from './tree';

/** What a branch passes down, and all that the pipeline needs to run a request. */
export interface Plan {
  actions: readonly Action[];
  renderers: ByType<RendererData>;
  errorHandlers: ByType<ErrorHandlerData>;
  log: Log;
  autoHead: boolean;
}

/** A route with everything that it inherits. */
export interface Route extends Plan {
  method: string;
  url: string;
  pattern: Pattern;
}

/** A compiled tree. */
export interface Table {
  routes: RouteTree<Route>;
  /** Runs a request that has no route. */
  root: Plan;
  hasOptionsRoute: boolean;
  warnings: { log: Log; message: string }[];
}

// Express's defaults.
const LOOSE: MatchSettings = { caseSensitive: false, strict: false };

/** Checks a tree and flattens it into routes. */
export function compile(source: Source, settings: MatchSettings = LOOSE): Table {
  const routes = new RouteTree<Route>(settings);
  const warnings: Table['warnings'] = [];
  let hasOptionsRoute = false;

  function addRoutes(branch: BranchData, base: string, plan: Plan): void {
    for (const data of branch.routes ?? []) {
      const { method, url, pattern } = checkRoute(data, base);
      const route: Route = {
        actions: plan.actions.concat(data.actions ?? []),
        renderers: plan.renderers,
        errorHandlers: plan.errorHandlers,
        log: plan.log.extend(data.logger),
        autoHead: data.autoHead ?? plan.autoHead,
        method,
        url,
        pattern,
      };
      hasOptionsRoute ||= method === 'OPTIONS';
      const earlier = routes.add(route);
      const doubt = earlier
        ? `duplicate of ${method} ${earlier.url}, which answers in its place. Remove one.`
        : doubtAbout(pattern);
      if (doubt) warnings.push({ log: route.log, message: `Route ${method} ${url}: ${doubt}` });
    }
  }

  function addBranch(child: Source, base: string, parent: Plan, ancestors: Source[]): Plan {
    if (ancestors.includes(child)) {
      throw setupError('ARBOR_BAD_TREE', `Branch ${base}`, 'it contains itself. Remove it from its own "branches".');
    }
    const branch = branchOf(child);
    const url = checkBranch(branch, base);
    const plan: Plan = {
      actions: parent.actions.concat(branch.actions ?? []),
      renderers: parent.renderers.extend(branch.renderers, url),
      errorHandlers: parent.errorHandlers.extend(branch.errorHandlers, url),
      log: parent.log.extend(branch.logger),
      autoHead: branch.autoHead ?? parent.autoHead,
    };
    addRoutes(branch, url, plan);
    for (const each of branch.branches ?? []) addBranch(each, url, plan, [...ancestors, child]);
    return plan;
  }

  const top: Plan = {
    actions: [],
    renderers: new ByType(settings),
    errorHandlers: new ByType(settings),
    log: new Log(),
    autoHead: true,
  };
  const root = addBranch(source, '/', top, []);
  return { routes, root, hasOptionsRoute, warnings };
}
