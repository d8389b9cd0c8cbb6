// A second run goes on where the first has stopped.
import { argumentsOf, endOf, isParenthesized, startOf } from '../../project/nodes';
import type { Known } from '../handlers/known';
import type { Position, RouteCall } from '../values/facts';
import { isFromExpress, listedBy, mountedIn } from '../values/mounted';
import { listedIn } from '../values/routes';
import { kindsOf } from './kinds';
import type { RoutePlan } from './route-plan';

/** For each file, the routes in its mounts whose `fromExpress` holds something that has moved since. */
export function planUnwrapping(known: Known): Unwrapping[] {
  const { project, modules } = known;
  return [...modules.values()].flatMap(({ file, routes: all }) => {
    const routes = project.chosen.has(file) ? all.filter(({ isMounted }) => isMounted) : [];
    const unwrapped = routes.flatMap((call): RoutePlan[] => {
      const { index, method, path, listings } = call;
      const source = project.source(file);
      const route = mountedIn(source)[index];
      const kinds = kindsOf(
        known,
        call,
        listedBy(route).map((each) => each.path),
      );
      const gains = kinds.some((kind, at) => kind !== 'express' && !listings[at].isAction);
      const isPlain = listedIn([route.actions])
        .filter(isFromExpress)
        .every((call) => {
          const args = argumentsOf(call);
          const edges =
            args.length > 0
              ? [
                  [startOf(call.node), startOf(args[0].node)],
                  [endOf(args[args.length - 1].node), endOf(call.node)],
                ]
              : [];
          return (
            !edges.some(([from, to]) => source.hasComment(from, to)) &&
            listedIn(args).every((each, at) => each === args[at] && !isParenthesized(each))
          );
        });
      return gains && isPlain ? [{ index, method, paths: path ? [path] : [], listings, kinds }] : [];
    });
    const [{ line, start } = { line: 1, start: 0 }] = routes;
    return unwrapped.length > 0 ? { file, line, start, routes, unwrapped } : [];
  });
}

/** The mounted routes of one file, and those among them that change. */
interface Unwrapping extends Position {
  routes: RouteCall[];
  unwrapped: RoutePlan[];
}
