// An action's errors go to `next` anyway, so a `try` that only passes them there goes.
import type { NodePath } from '@babel/traverse';
import type { TryStatement } from '@babel/types';
import { triesOf } from '../analyse/handlers/tries';
import { literalsIn } from '../edit/lines';
import { indentAt, lineStart, removal, type Edit } from '../edit/spans';
import { endOf, startOf } from '../project/nodes';
import type { HandlerPass } from './pass';

export const dropTry: HandlerPass = {
  noScope: true,
  isFor: ({ change, file }, edited) => file === edited && change.droppedTries.length > 0,
  edits({ index, change }, { functions, text }) {
    const tries = triesOf(functions[index]);
    return change.droppedTries.flatMap((at) => unwrap(tries[at], text));
  },
};

/** Takes a `try` from around its block, and the lines inside lose their indentation. */
function unwrap(statement: NodePath<TryStatement>, text: string): Edit[] {
  const { block, start, end } = statement.node;
  const edits = [removal(text, start!, startOf(block) + 1), removal(text, endOf(block) - 1, end!)];
  const [outer, inner] = [start!, startOf(block.body[0])].map((at) => indentAt(text, at));
  const width = inner.startsWith(outer) ? inner.length - outer.length : 0;
  const literals = literalsIn(block);
  for (const { index } of text.slice(startOf(block), lineStart(text, endOf(block) - 1)).matchAll(/(?<=[\r\n])[ \t]/g)) {
    const at = startOf(block) + index;
    if (at < edits[0].end) continue;
    const isData = literals.some((each) => startOf(each) <= at && at <= endOf(each));
    if (width > 0 && !isData && text.startsWith(inner, at)) edits.push({ start: at, end: at + width, text: '' });
  }
  return edits;
}
