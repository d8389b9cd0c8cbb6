// Lets a second `move` continue from the first: finds `fromExpress` calls whose functions have since become actions.
import type { NodePath } from '@babel/traverse';
import { argumentsOf, endOf, startOf } from '../../project/nodes';
import type { FileAst } from '../../project/source';
import type { ProjectFacts } from '../handlers/project-facts';
import { isFromExpress, listedBy, mountedIn } from '../values/mounted';
import { listedIn } from '../values/routes';
import type { RouterPlan } from './branches';
import { kindsOf } from './kinds';
import type { RoutePlan } from './route-plan';

/** For each file, the routes in its mounts whose `fromExpress` holds something that has moved since. */
export function planUnwrapping(facts: ProjectFacts): RouterPlan[] {
  const { project, modules } = facts;
  return [...modules.values()].flatMap(({ file, routes: all }) => {
    const routes = project.chosen.has(file) ? all.filter(({ isMounted }) => isMounted) : [];
    const unwrapped = routes.flatMap((call): RoutePlan[] => {
      const { index, method, routeArgs } = call;
      const source = project.source(file);
      const route = mountedIn(source)[index];
      const kinds = kindsOf(
        facts,
        call,
        listedBy(route).map(({ path }) => path),
      );
      const gains = kinds.some((kind, at) => kind !== 'express' && !routeArgs[at].isAction);
      const canChange = route.actions?.filter(isFromExpress).every((each) => isPlainList(each, source));
      return gains && canChange ? [{ index, method, paths: [], routeArgs, kinds }] : [];
    });
    if (unwrapped.length === 0) return [];
    const [{ line, start }] = routes;
    return { file, line, start, routes, unwrapped, runs: [], controllers: [], routesLeft: [] };
  });
}

/** Whether a call's arguments are in no array or cast, and have no comment among them. */
function isPlainList(call: NodePath, { hasComment }: FileAst): boolean {
  const args = argumentsOf(call);
  const ends = [startOf(call.node), ...args.map(({ node }) => endOf(node))];
  const starts = [...args.map(({ node }) => startOf(node)), endOf(call.node)];
  return listedIn(args).every((each, at) => each === args[at]) && !ends.some((end, at) => hasComment(end, starts[at]));
}
