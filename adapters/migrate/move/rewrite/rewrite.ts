import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers';
import type { Project } from '../project/project';
import { dropTry } from './drop-try';
import { dropWrapper } from './drop-wrapper';
import { runPasses } from './run-passes';
import { toAction } from './to-action';

const HANDLER_PASSES = [toAction, dropWrapper, dropTry];

/** The new text of each file, with these handlers moved. */
export function rewriteHandlers(project: Project, handlers: Movable[]): Map<string, string> {
  const byFile = new Map<string, Movable[]>();
  for (const handler of handlers)
    for (const file of new Set([handler, ...handler.routes].map((each) => each.file)))
      if (HANDLER_PASSES.some((pass) => pass.isFor(handler, file))) addTo(byFile, file, handler);
  return runPasses(project, HANDLER_PASSES, byFile);
}
