import { addTo } from '../../lists/groups';
import { fileOf } from '../../recording/spool';
import type { Branches, RouterPlan } from '../analyse/routers/branches';
import type { Listing } from '../analyse/values/facts';
import type { Editor } from '../edit/editor';
import type { Project } from '../project/project';
import { rewriteRouters } from '../rewrite/rewrite-routers';
import { sourceOf } from './attribute';
import { sameGuards } from './guards';
import { writing, type Stage } from './stage';

/** Routers as what is proven. `project` has the handlers moved, and those texts stay. */
export function routerStage(project: Project, editor: Editor, { routers, controllers }: Branches): Stage<RouterPlan> {
  const moved = editor.texts;
  const freedIn = new Map<Listing, string[]>();
  for (const { file, listings } of controllers) for (const listing of listings) addTo(freedIn, listing, file);
  const view = writing(
    editor,
    (units: RouterPlan[]) => new Map([...moved, ...rewriteRouters(project, units, controllers, sameGuards)]),
  );
  return {
    noun: 'router',
    units: routers.filter(({ left }) => !left),
    rewrite: view.rewrite,
    write: view.write,
    filesOf: ({ file, routes }) => [
      ...new Set([file, ...routes.flatMap(({ listings }) => listings).flatMap((each) => freedIn.get(each) ?? [])]),
    ],
    atLine(file) {
      const [only, ...others] = view.written().filter((router) => router.file === file);
      return others.length === 0 ? only : undefined;
    },
    behind: () => (route) => {
      const file = route && sourceOf(project, fileOf(route.site));
      const has = ({ runs }: RouterPlan): boolean =>
        runs.some(({ routes }) =>
          routes.some(({ method, paths }) => method === route!.method && paths.includes(route!.url!)),
        );
      const found = view.written().filter((router) => router.file === file && has(router));
      return found.length === 1 ? found : [];
    },
  };
}
