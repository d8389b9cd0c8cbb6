// Groups a router's routes into "runs": consecutive routes that one `mount` can replace.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import { directivesAt, reachOf } from '../../project/directives';
import { childOf, identifierOf, isFunction, parentOf, startOf, textOf, walk } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { isInert } from '../values/effects';
import { partsOf } from '../values/routes';
import { keepOrder, PathIndex } from './order';
import { endOfChain, nextLink, type RoutePlan } from './route-plan';

/** Routes for one `mount`. They are whole statements, or else links of one chain. */
export interface RouteRun {
  routes: RoutePlan[];
  isInChain: boolean;
  /** Whether it began or ended since Arbor would have changed the order. */
  isCutByOrder: boolean;
}

/** The statement that consists of a method chain, if the chain's value is unused. */
export function statementOf(call: NodePath): NodePath | undefined {
  const statement = parentOf(endOfChain(call));
  return statement.isExpressionStatement() && statement.inList ? statement : undefined;
}

/** Splits routes into runs. Each of `groups` is one route, or all those of one `route()`, which stay together. */
export function findRuns(groups: RoutePlan[][], source: FileAst, hasCallbacks: boolean): RouteRun[] {
  const { listingCalls, text } = source;
  const indexes = new Map<RouteRun, PathIndex<RoutePlan>>();
  function extend(run: RouteRun, more: RoutePlan[]): RouteRun {
    const index = indexes.get(run) ?? new PathIndex<RoutePlan>();
    indexes.set(run, index);
    for (const route of more) {
      run.routes.push(route);
      for (const path of route.paths) index.add(path, route);
    }
    return run;
  }
  const fits = (run: RouteRun, more: RoutePlan[]): boolean =>
    more.every((later) =>
      indexes
        .get(run)
        ?.near(later.paths)
        .every((earlier) => fitTogether(earlier, later, hasCallbacks)),
    );
  const lastCallOf = ({ routes }: RouteRun): NodePath => listingCalls[routes[routes.length - 1].index];
  const ownerOf = ([route]: RoutePlan[]): NodePath => partsOf(listingCalls[route.index]).owner;
  const routerOf = ([route]: RoutePlan[]): NodePath => partsOf(listingCalls[route.index]).router;

  const chains: RouteRun[] = [];
  for (const group of groups) {
    const run = chains.at(-1);
    const follows = run && nextLink(lastCallOf(run)) === ownerOf(group);
    const isCutByOrder = Boolean(follows && !fits(run, group));
    if (follows && !isCutByOrder) extend(run, group);
    else chains.push(extend({ routes: [], isInChain: true, isCutByOrder }, group));
    if (run && isCutByOrder) run.isCutByOrder = true;
  }

  const runs: RouteRun[] = [];
  for (const chain of chains) {
    const [last, router] = [lastCallOf(chain), routerOf(chain.routes)];
    const isName = /^[\w$.#]+$/.test(textOf(router.node, text));
    chain.isInChain = !(
      isName &&
      !nextLink(last) &&
      statementOf(last) &&
      childOf(ownerOf(chain.routes), 'callee.object') === router
    );
    const run = runs.at(-1);
    const follows =
      run &&
      !run.isInChain &&
      !chain.isInChain &&
      textOf(routerOf(run.routes).node, text) === textOf(router.node, text) &&
      areNeighbours(statementOf(lastCallOf(run)), statementOf(last), source);
    if (follows && fits(run, chain.routes)) extend(run, chain.routes);
    else runs.push(chain);
    if (follows && runs.at(-1) === chain) run.isCutByOrder = chain.isCutByOrder = true;
  }
  return runs;
}

/** Whether two routes of one mount keep their order. */
export function fitTogether(earlier: RoutePlan, later: RoutePlan, hasCallbacks: boolean): boolean {
  return earlier.paths.every((path) =>
    later.paths.every((other) => keepOrder({ ...earlier, path }, { ...later, path: other }, hasCallbacks)),
  );
}

/** Whether only declarations with no effect stand between two statements. Those go above the mount. */
function areNeighbours(first: NodePath | undefined, second: NodePath | undefined, source: FileAst): boolean {
  if (!first || !second || first.container !== second.container) return false;
  const between = (first.container as Node[]).slice((first.key as number) + 1, second.key as number);
  // A declaration must not leave a block in which a rule is off, nor enter one.
  const run = { start: startOf(first.node), end: startOf(second.node) };
  if (between.length > 0 && directivesAt(source, run).some((each) => reachOf(each) === 'block')) return false;
  return between.every((node) => node.type !== 'ExpressionStatement' && isInert(node) && isTimeless(node, first));
}

/** Whether a declaration can move above earlier routes. They may read its `var`, or change a variable it reads. */
function isTimeless(declaration: Node, { scope }: NodePath): boolean {
  let isSame = true;
  walk(declaration, (node) => {
    const isVar = node.type === 'VariableDeclaration' && node.kind === 'var';
    const binding = scope.getBinding(identifierOf(node) ?? '');
    if (isVar || binding?.constant === false) isSame = false;
    return !isFunction(node);
  });
  return isSame;
}
