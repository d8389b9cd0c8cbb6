import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { Project } from '../project/project';
import { dropTry } from './drop-try';
import { dropWrapper } from './drop-wrapper';
import { runPasses } from './run-passes';
import { toAction } from './to-action';

const HANDLER_PASSES = [toAction, dropWrapper, dropTry];

/** The files that change when a handler moves. */
export function filesOf(handler: Movable): string[] {
  const files = new Set([handler, ...handler.routes].map(({ file }) => file));
  return [...files].filter((file) => HANDLER_PASSES.some((pass) => pass.isFor(handler, file)));
}

/** The new text of each file, with these handlers moved. */
export function rewriteHandlers(project: Project, handlers: Movable[]): Map<string, string> {
  const byFile = new Map<string, Movable[]>();
  for (const handler of handlers) for (const file of filesOf(handler)) addTo(byFile, file, handler);
  return runPasses(project, HANDLER_PASSES, byFile);
}
