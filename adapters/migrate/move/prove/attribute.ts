// Maps recorded call sites to handlers and routers. What ran may be compiled, with other paths and lines.
import { groupBy } from '../../lists/groups';
import { fileOf, type MovedRoute } from '../../recording/spool';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import type { RoutePlan } from '../analyse/routers/route-plan';
import type { RouterCall } from '../analyse/values/facts';
import { shownPath } from '../project/files';
import type { Project } from '../project/project';
import { dropExtension } from '../project/resolve';

/** A call of `toHandler` or `toMiddleware`, with the handler that it holds if that has just moved. */
export interface Site {
  line: number;
  handler: Movable | undefined;
}

/** Looks up the unit of a recorded route or guard, and the part of that unit which was reached. */
export type Attribution<Each> = (route: MovedRoute | undefined) => { unit: Each; reached: object }[];

const partsOf = (path: string): string[] => dropExtension(path).split(/[\\/]/).reverse();

/** The handler of each call site that can be told for sure. */
export function toHandlers(
  project: Project,
  routes: MovedRoute[],
  sitesIn: (file: string) => Site[],
): Attribution<Movable> {
  const found = new Map<string, Movable>();
  for (const [ran, own] of groupBy(routes, ({ site }) => fileOf(site))) {
    const source = sourceOf(project, ran) ?? '';
    const written = sitesIn(source);
    const sites = [...groupBy(own, ({ site }) => site)];
    const atLineOf = (site: string): Site[] =>
      written.filter(({ line }) => site.startsWith(`${shownPath(source)}:${line}:`));
    const hasSourceLines = sites.every(([site]) => atLineOf(site).length > 0);
    sites.forEach(([site, served], at) => {
      const isServed = ({ method, path }: RouterCall): boolean =>
        served.some((each) => each.method === method && each.url === path);
      const fitting = hasSourceLines ? atLineOf(site) : written.filter(({ handler }) => handler?.routes.some(isServed));
      // If the calls that ran are all that the file has, they are in the same order.
      const [first, ...others] = new Set(
        (sites.length === written.length ? [written[at]] : fitting).map(({ handler }) => handler),
      );
      if (first && others.length === 0) found.set(site, first);
    });
  }
  return (route) => [found.get(route?.site ?? '') ?? []].flat().map((unit) => ({ unit, reached: unit }));
}

/** The router of each `mount` that can be told for sure. */
export function toRouters(project: Project, seen: MovedRoute[], written: RouterPlan[]): Attribution<RouterPlan> {
  const runs = written.flatMap((unit) => unit.runs.map(({ routes }) => ({ unit, routes })));
  const planOf = (routes: RoutePlan[], { method, url = '' }: MovedRoute): RoutePlan | undefined =>
    routes.find((each) => each.method === method && each.paths.includes(url));
  // A call of `mount` is known by its file and all its routes, as two in one file may both have `GET /`.
  const runAt = new Map(
    [...groupBy(seen, ({ site }) => site)].map(([site, own]) => {
      const file = sourceOf(project, fileOf(site));
      const fits = ({ unit, routes }: (typeof runs)[number]): boolean =>
        unit.file === file &&
        routes.flatMap(({ paths }) => paths).length === own.length &&
        own.every((each) => planOf(routes, each));
      return [site, runs.filter(fits)];
    }),
  );
  return (route) => {
    const [run, ...others] = runAt.get(route?.site ?? '') ?? [];
    const reached = route && run && others.length === 0 && planOf(run.routes, route);
    return reached ? [{ unit: run.unit, reached }] : [];
  };
}

/** The file that ran, or the one of all the project's whose path ends most like it. */
function sourceOf({ files: { files } }: Project, ran: string): string | undefined {
  const parts = partsOf(ran);
  const named = files.filter((file) => partsOf(file)[0] === parts[0]);
  const scores = named.map((file) =>
    shownPath(file) === ran ? Infinity : [...partsOf(file), '\0'].findIndex((part, at) => part !== parts[at]),
  );
  const best = Math.max(...scores);
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? named[scores.indexOf(best)] : undefined;
}
