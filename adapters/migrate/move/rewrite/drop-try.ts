// An action's errors go to `next` anyway, so a `try` that only passes them there goes.
import { triesOf } from '../analyse/handlers/tries';
import { withoutBraces } from '../edit/lines';
import type { HandlerPass } from './pass';

export const dropTry: HandlerPass = {
  noScope: true,
  isFor: ({ change, file }, edited) => file === edited && change.droppedTries.length > 0,
  edits({ index, change }, { functions, text }) {
    const tries = triesOf(functions[index]);
    return change.droppedTries.flatMap((at) => withoutBraces(tries[at].node.block, tries[at].node, text));
  },
};
