// Each answer is the handler's last act, so it can be returned. Express ignores what a handler returns.
import { answersOf } from '../analyse/handlers/function';
import { checkFlow } from '../analyse/handlers/last-act';
import { insert, removal } from '../edit/spans';
import { endOf, startOf } from '../project/nodes';
import type { HandlerPass } from './pass';

export const returnAnswers: HandlerPass = {
  isFor: ({ file, change }, edited) => file === edited && !change.returnsAnswers,
  edits({ index, change }, { functions, text }) {
    const fn = functions[index!];
    const { answers } = answersOf(fn, change);
    const statements = new Set(answers.map(({ holder }) => holder).filter((each) => each.isExpressionStatement()));
    return [
      ...[...statements].map(({ node }) => insert(startOf(node), 'return ')),
      ...answers.flatMap(({ call, spareEnd }) =>
        !spareEnd
          ? []
          : spareEnd.isStatement()
            ? removal(text, startOf(spareEnd.node), endOf(spareEnd.node))
            : { start: endOf(call.node), end: endOf(spareEnd.node), text: '' },
      ),
      ...checkFlow(fn, answers).map(({ node }) => removal(text, startOf(node), endOf(node))),
    ];
  },
};
