import { groupBy } from '../../lists/groups';
import type { RouterPlan } from '../analyse/routers/branches';
import type { RouteCall } from '../analyse/values/facts';
import type { Refusal } from '../analyse/verdicts/reasons';
import type { Project } from '../project/project';

/** Routers are found after the handlers have moved, in texts that the user never sees. This gives them the lines that they had. */
export function atOldLines<Each extends RouterPlan>(
  routers: Each[],
  original: Project,
  moved: Project,
  routes: RouteCall[],
): Each[] {
  const keyOfRoute = ({ file, index }: RouteCall): string => `${index} ${file}`;
  const routeLines = new Map(routes.map((route) => [keyOfRoute(route), route.line]));
  const ofRoutes = new Map(
    routers
      .flatMap((router) => router.routes)
      .map((route) => [`${route.line} ${route.file}`, routeLines.get(keyOfRoute(route))]),
  );
  const lines = new Map<string, number[]>();
  function back<Place extends Refusal['at']>(place: Place): Place {
    const { file, line } = place;
    const old = lines.get(file) ?? oldLines(original.text(file), moved.text(file));
    lines.set(file, old);
    return { ...place, line: ofRoutes.get(`${line} ${file}`) ?? old[line - 1] ?? line };
  }
  const reasonBack = (reason: Refusal): Refusal => ({ ...reason, at: back(reason.at) });
  return routers.map((router) => ({
    ...back(router),
    left: router.left && reasonBack(router.left),
    routesLeft: router.routesLeft.map((route) => ({ ...back(route), left: reasonBack(route.left) })),
  }));
}

/** For each line of a new text, its line in the old one. A line that stands once in both is sure, and others count on from it. */
function oldLines(before: string, after: string): number[] {
  const [olds, news] = [before, after].map((text) => text.split(/\r\n?|\n/).map((line) => line.trim()));
  const [inOld, inNew] = [olds, news].map((all) => groupBy([...all.keys()], (at) => all[at]));
  let line = 0;
  return news.map((text) => {
    const [at, ...others] = inOld.get(text) ?? [];
    const isSure = at !== undefined && others.length === 0 && inNew.get(text)?.length === 1;
    return (line = isSure ? at + 1 : Math.min(line + 1, olds.length));
  });
}
