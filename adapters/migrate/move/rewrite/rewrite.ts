import { addTo } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import { triesOf } from '../analyse/handlers/tries';
import { withoutBraces } from '../edit/lines';
import type { Project } from '../project/project';
import { dropElse } from './drop-else';
import type { HandlerPass } from './pass';
import { runPasses } from './run-passes';
import { filesOf, toAction } from './to-action';

/** Removes each `try` that only forwards errors to `next`, since an action's errors go there anyway. */
const dropTry: HandlerPass = {
  noScope: true,
  isFor: ({ change, file }, edited) => file === edited && change.droppedTries.length > 0,
  edits({ index, change }, { functions, text }) {
    const tries = triesOf(functions[index]);
    return change.droppedTries.flatMap((at) => withoutBraces(tries[at].node.block, tries[at].node, text));
  },
};

/** The new text of each file, with these handlers moved. */
export function rewriteHandlers(project: Project, handlers: Movable[]): Map<string, string> {
  const byFile = new Map<string, Movable[]>();
  for (const handler of handlers) for (const file of filesOf(handler)) addTo(byFile, file, handler);
  return runPasses(project, [toAction, dropTry, dropElse], byFile);
}
