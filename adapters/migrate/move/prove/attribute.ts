// Maps recorded call sites to handlers. The code that ran may be compiled, with other paths and lines than the source.
import { groupBy } from '../../lists/groups';
import { fileOf, type MovedRoute } from '../../recording/spool';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterCall } from '../analyse/values/facts';
import { shownPath } from '../project/files';
import type { Project } from '../project/project';
import { dropExtension } from '../project/resolve';

/** A call of `toHandler` or `toMiddleware`, with the handler that it holds if that has just moved. */
export interface Site {
  line: number;
  handler: Movable | undefined;
}

const partsOf = (path: string): string[] => dropExtension(path).split(/[\\/]/).reverse();

/** The handler of each call site that can be told for sure. */
export function attribute(
  project: Project,
  routes: MovedRoute[],
  sitesIn: (file: string) => Site[],
): Map<string, Movable> {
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
  return found;
}

/** The file that ran, or the one of all the project's whose path ends most like it. */
export function sourceOf({ files: { files } }: Project, ran: string): string | undefined {
  const parts = partsOf(ran);
  const named = files.filter((file) => partsOf(file)[0] === parts[0]);
  const scores = named.map((file) =>
    shownPath(file) === ran ? Infinity : [...partsOf(file), '\0'].findIndex((part, at) => part !== parts[at]),
  );
  const best = Math.max(...scores);
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? named[scores.indexOf(best)] : undefined;
}
