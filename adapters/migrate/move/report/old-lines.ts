import type { RouterPlan } from '../analyse/routers/branches';
import { oldLines } from '../edit/merge';
import type { Project } from '../project/project';

/** Routers are found after the handlers have moved, in texts that the user never sees. This gives them the lines that they had. */
export function atOldLines(routers: RouterPlan[], original: Project, moved: Project): RouterPlan[] {
  const lines = new Map<string, number[]>();
  const units = routers.flatMap((router) => [router, ...router.routesLeft]);
  for (const place of new Set(units.flatMap((unit) => [unit, unit.left?.at ?? unit]))) {
    const { file, line } = place;
    if (!lines.has(file)) lines.set(file, oldLines(original.text(file), moved.text(file)));
    place.line = lines.get(file)![line - 1] ?? line;
  }
  return routers;
}
