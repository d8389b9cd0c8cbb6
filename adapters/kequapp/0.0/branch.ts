import { createBranch, type Action, type BranchData, type RouteData } from '../../../src/index';
import { joinUrls, TREE } from '../../../src/internal';
import { treeChanged } from '../growing-app';
import { splitArguments, toActions, toRoute } from '../positional';
import { toAction, type Handler } from './bundle';

/** A branch that grows by chained calls. */
export interface Branch {
  [TREE](): BranchData;
  /** `route(method?, url?, ...handlers)` adds a route, and returns this branch. */
  route(...args: (string | Handler)[]): Branch;
  /** `branch(url?, ...handlers)` returns a new branch inside this one. */
  branch(...args: (string | Handler)[]): Branch;
}

/**
 * A builder, and the branch that it fills. `place` puts a branch where this one is in its app,
 * so that a branch mounted on its own keeps its parents' prefix, handlers and error handler.
 */
export function createBuilder(
  base: string,
  url: string,
  actions: Action[],
  place: (branch: BranchData) => BranchData,
): [Branch, BranchData] {
  createBranch({ url: base, branches: [{ url }] });
  const whole = joinUrls(base, url);
  const routes: RouteData[] = [];
  const branches: BranchData[] = [];
  const data: BranchData = { url, actions, routes, branches };

  const builder: Branch = {
    route(...args) {
      const route = toRoute(args, toAction);
      createBranch({ url: whole, routes: [route] });
      routes.push(route);
      treeChanged();
      return builder;
    },
    branch(...args) {
      const { url: childUrl = '/', functions } = splitArguments(args, false);
      const childActions = toActions(`Branch ${childUrl}`, functions, toAction);
      const [child, childData] = createBuilder(whole, childUrl, childActions, (branch) =>
        place({ url, actions, branches: [branch] }),
      );
      branches.push(childData);
      return child;
    },
    [TREE]: () => place(data),
  };
  return [builder, data];
}
