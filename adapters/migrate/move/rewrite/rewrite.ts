import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { Project } from '../project/project';
import { dropElse } from './drop-else';
import { dropTry } from './drop-try';
import { runPasses } from './run-passes';
import { filesOf, toAction } from './to-action';

/** The new text of each file, with these handlers moved. */
export function rewriteHandlers(project: Project, handlers: Movable[]): Map<string, string> {
  const byFile = new Map<string, Movable[]>();
  for (const handler of handlers) for (const file of filesOf(handler)) addTo(byFile, file, handler);
  return runPasses(project, [toAction, dropTry, dropElse], byFile);
}
