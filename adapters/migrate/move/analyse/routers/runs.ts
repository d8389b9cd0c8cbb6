// Groups a router's routes into "runs": consecutive routes that one `mount` can replace.
import type { NodePath } from '@babel/traverse';
import { childOf, parentOf, textOf } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { partsOf, type RouteParts } from '../values/routes';
import { keepOrder } from './order';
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
  const { routerCalls, text } = source;
  const fits = ({ routes }: RouteRun, more: RoutePlan[]): boolean =>
    more.every((later) => routes.every((earlier) => keepOrder(earlier, later, hasCallbacks)));
  const lastCallOf = ({ routes }: RouteRun): NodePath => routerCalls[routes[routes.length - 1].index];
  const partsAt = ({ routes }: RouteRun): RouteParts => partsOf(routerCalls[routes[0].index]);
  const routerOf = (run: RouteRun): string => textOf(partsAt(run).router.node, text);

  /** Joins each run to the one before it, if it `follows` that and Arbor keeps their order. */
  function joined(given: RouteRun[], follows: (before: RouteRun, run: RouteRun) => boolean): RouteRun[] {
    const runs: RouteRun[] = [];
    for (const run of given) {
      const before = runs.at(-1);
      const isNext = before !== undefined && follows(before, run);
      if (isNext && fits(before, run.routes)) before.routes.push(...run.routes);
      else runs.push(run);
      if (isNext && runs.at(-1) === run) before.isCutByOrder = run.isCutByOrder = true;
    }
    return runs;
  }

  const links = groups.map((routes) => ({ routes, isInChain: true, isCutByOrder: false }));
  const chains = joined(links, (before, run) => nextLink(lastCallOf(before)) === partsAt(run).owner);
  for (const chain of chains) {
    const [last, { owner, router }] = [lastCallOf(chain), partsAt(chain)];
    const opensChain = /^[\w$.#]+$/.test(routerOf(chain)) && childOf(owner, 'callee.object') === router;
    chain.isInChain = !opensChain || nextLink(last) !== undefined || !statementOf(last);
  }
  return joined(chains, (before, run) => {
    if (before.isInChain || run.isInChain || routerOf(before) !== routerOf(run)) return false;
    return statementOf(lastCallOf(before))?.getNextSibling() === statementOf(lastCallOf(run));
  });
}
