// Which handler is behind a route of a recording. What ran may be compiled, so neither its folder nor its lines are the source's.
import { fileOf, type MovedRoute } from '../../recording/spool';
import type { Handler } from '../analyse/handlers';
import { withoutEnding } from '../project/resolve';

const partsOf = (path: string): string[] => withoutEnding(path).split(/[\\/]/).reverse();

/** The handler of each call site that can be told for sure. `texts` has the new text of each file. */
export function attribute(routes: MovedRoute[], handlers: Handler[], texts: Map<string, string>): Map<string, Handler> {
  const found = new Map<string, Handler>();
  for (const ran of new Set(routes.map(({ site }) => fileOf(site)))) {
    const file = sourceOf(ran, [...texts.keys()]);
    const own = routes.filter(({ site }) => fileOf(site) === ran);
    const sites = [...new Set(own.map(({ site }) => site))];
    const calls = handlers.filter((handler) => handler.file === file).map((handler) => ({ handler }));
    // If the calls that ran are all that the file has, they are in the same order.
    const written = texts.get(file ?? '')?.match(/\bto(?:Arbor)?Handler_*\s*[<(]/g)?.length;
    const areAll = sites.length === calls.length && written === calls.length;
    sites.forEach((site, at) => {
      const fits = ({ handler }: (typeof calls)[number]): boolean =>
        own.some(
          (each) =>
            each.site === site &&
            handler.routes.some(({ method, path }) => method === each.method && path === each.url),
        );
      const fitting = new Set((areAll ? [calls[at]] : calls.filter(fits)).map(({ handler }) => handler));
      if (fitting.size === 1) found.set(site, [...fitting][0]);
    });
  }
  return found;
}

/** The one file whose path ends most like that of the file that ran. */
function sourceOf(ran: string, files: string[]): string | undefined {
  const parts = partsOf(ran);
  const scores = files.map((file) => [...partsOf(file), ''].findIndex((part, at) => part !== parts[at]));
  const best = Math.max(...scores);
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? files[scores.indexOf(best)] : undefined;
}
