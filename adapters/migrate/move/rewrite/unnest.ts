// Takes out of its braces the code that an action no longer needs a `try` or an `else` around.
import type { NodePath } from '@babel/traverse';
import type { IfStatement, Node } from '@babel/types';
import type { Movable } from '../analyse/handlers/handlers';
import { canUnwrap, triesOf } from '../analyse/handlers/tries';
import { withoutBraces } from '../edit/lines';
import { indentAt } from '../edit/spans';
import { childOf, endOf, identifierOf, startOf } from '../project/nodes';
import type { Pass } from './run-passes';

/** Removes each `try` that only forwards errors to `next`, since an action's errors go there anyway. */
export const dropTry: Pass<Movable> = {
  isFor: ({ change, file }, edited) => file === edited && change.droppedTries.length > 0,
  edits({ index, change }, { functions, text }) {
    const tries = triesOf(functions[index]);
    return change.droppedTries.flatMap((at) => withoutBraces(tries[at].node.block, tries[at].node, text));
  },
};

/** Drops the `else` of `if (ok) { return; } else { … }`, one in each guard at a time, as they may be nested. */
export const dropElse: Pass<Movable> = {
  repeats: true,
  isFor: ({ file, isGuard }, edited) => isGuard && file === edited,
  edits({ index }, { functions, text, hasComment }, { eol }) {
    const fn = functions[index];
    const found: NodePath<IfStatement>[] = [];
    fn.traverse({ IfStatement: (path) => void (path.inList && hasNeedlessElse(path.node) && found.push(path)) });
    for (const statement of found) {
      const [{ consequent }, alternate] = [statement.node, childOf(statement, 'alternate')];
      const gap = { start: endOf(consequent), end: startOf(alternate.node) };
      if (hasComment(gap.start, gap.end)) continue;
      if (!alternate.isBlockStatement()) return [{ ...gap, text: eol + indentAt(text, startOf(statement.node)) }];
      if (canUnwrap(alternate, consequent, text))
        return withoutBraces(alternate.node, { ...gap, end: endOf(alternate.node) }, text);
    }
    return [];
  },
};

/** Whether an `else` follows a plain return, here or in an `else if` chain whose earlier branches all exit. */
function hasNeedlessElse({ consequent, alternate }: IfStatement): boolean {
  const body: Node[] = consequent.type === 'BlockStatement' ? consequent.body : [consequent];
  const last = body.at(-1);
  if (!alternate || (last?.type !== 'ReturnStatement' && last?.type !== 'ThrowStatement')) return false;
  const isPlain = !last.argument || identifierOf(last.argument) === 'undefined';
  return isPlain || (alternate.type === 'IfStatement' && hasNeedlessElse(alternate));
}
