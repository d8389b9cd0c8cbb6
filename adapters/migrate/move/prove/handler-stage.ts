import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { Editor } from '../edit/editor';
import type { Project } from '../project/project';
import { rewriteHandlers } from '../rewrite/rewrite';
import { filesOf } from '../rewrite/to-action';
import { attribute } from './attribute';
import { locate, type Located } from './locate';
import { writing, type Stage } from './stage';

/** Handlers as what is proven. */
export function handlerStage(project: Project, editor: Editor, handlers: Movable[]): Stage<Movable> {
  const view = writing(editor, (units: Movable[]) => rewriteHandlers(project, units));
  const byFile = new Map<string, Movable[]>();
  for (const handler of handlers) for (const file of filesOf(handler)) addTo(byFile, file, handler);
  const cache = new Map<string, [text: string, Located]>();
  const located = (file: string): Located | undefined => {
    const text = editor.texts.get(file);
    if (text === undefined) return undefined;
    const written = new Set(cache.get(file)?.[0] === text ? [] : view.written());
    if (cache.get(file)?.[0] !== text)
      cache.set(file, [
        text,
        locate(project.source(file), text, byFile.get(file)?.filter((each) => written.has(each)) ?? []),
      ]);
    return cache.get(file)?.[1];
  };
  return {
    noun: 'handler',
    units: handlers,
    rewrite: view.rewrite,
    write: view.write,
    filesOf,
    atLine: (file, line) => located(file)?.atLine(line),
    behind(routes) {
      const bySite = attribute(project, routes, (file) => located(file)?.sitesOf('toHandler') ?? []);
      return (route) => [bySite.get(route?.site ?? '') ?? []].flat();
    },
    guardsAt: (guards) => attribute(project, guards, (file) => located(file)?.sitesOf('toMiddleware') ?? []),
  };
}
