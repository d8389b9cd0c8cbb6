import type { RouterPlan } from '../analyse/routers/branches';
import type { Refusal } from '../analyse/verdicts/reasons';
import { oldLines } from '../edit/merge';
import type { Project } from '../project/project';

/** Routers are found after the handlers have moved, in texts that the user never sees. This gives them the lines that they had. */
export function atOldLines<Each extends RouterPlan>(routers: Each[], original: Project, moved: Project): Each[] {
  const lines = new Map<string, number[]>();
  function back<Place extends Refusal['at']>(place: Place): Place {
    const { file, line } = place;
    const old = lines.get(file) ?? oldLines(original.text(file), moved.text(file));
    lines.set(file, old);
    return { ...place, line: old[line - 1] ?? line };
  }
  const reasonBack = (reason: Refusal): Refusal => ({ ...reason, at: back(reason.at) });
  return routers.map((router) => ({
    ...back(router),
    left: router.left && reasonBack(router.left),
    routesLeft: router.routesLeft.map((route) => ({ ...back(route), left: reasonBack(route.left) })),
  }));
}
