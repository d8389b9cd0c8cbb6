// Which routes stand together, so that one `mount` can take their place.
import type { NodePath } from '@babel/traverse';
import { childOf, parentOf, textOf } from '../../project/nodes';
import type { Source } from '../../project/source';
import { isInert } from '../values/effects';
import { partsOf } from '../values/routes';
import { keepOrder } from './order';
import { nextLink, type RoutePlan } from './route-plan';

/** Routes for one `mount`. They are whole statements, or else links of one chain. */
export interface Run {
  routes: RoutePlan[];
  isInChain: boolean;
  /** Whether it began or ended since Arbor would have changed the order. */
  isCutByOrder: boolean;
}

/** The statement that a chain of calls is, if its value goes nowhere. */
export function statementOf(call: NodePath): NodePath | undefined {
  const next = nextLink(call);
  return next
    ? statementOf(next)
    : parentOf(call).isExpressionStatement() && parentOf(call).inList
      ? parentOf(call)
      : undefined;
}

/** Divides a router's routes. Each of `groups` is one route, or all those of one `route()`, which can't be parted. */
export function findRuns(groups: RoutePlan[][], { verbCalls, text }: Source, hasCallbacks: boolean): Run[] {
  const fits = (run: RoutePlan[], more: RoutePlan[]): boolean =>
    more.every((later) => run.every((earlier) => fitTogether(earlier, later, hasCallbacks)));
  const callOf = (route: RoutePlan): NodePath => verbCalls[route.index];
  const ownerOf = ([route]: RoutePlan[]): NodePath => partsOf(verbCalls[route.index]).owner;
  const routerOf = ([route]: RoutePlan[]): NodePath => partsOf(verbCalls[route.index]).router;

  const chains: Run[] = [];
  for (const group of groups) {
    const run = chains.at(-1);
    const follows = run && nextLink(callOf(run.routes.at(-1)!)) === ownerOf(group);
    const isCutByOrder = Boolean(follows && !fits(run.routes, group));
    if (follows && !isCutByOrder) run.routes.push(...group);
    else chains.push({ routes: [...group], isInChain: true, isCutByOrder });
    if (isCutByOrder) run!.isCutByOrder = true;
  }

  const runs: Run[] = [];
  for (const chain of chains) {
    const [last, router] = [callOf(chain.routes.at(-1)!), routerOf(chain.routes)];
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
      areNeighbours(statementOf(callOf(run.routes.at(-1)!))!, statementOf(last)!);
    if (follows && fits(run.routes, chain.routes)) run.routes.push(...chain.routes);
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
function areNeighbours(first: NodePath, second: NodePath): boolean {
  if (first.container !== second.container) return false;
  const between = (first.container as NodePath['node'][]).slice((first.key as number) + 1, second.key as number);
  return between.every((node) => node.type !== 'ExpressionStatement' && isInert(node));
}
