// Each answer is the handler's last act, so it can be returned. Express ignores what a handler returns.
import { answersOf } from '../analyse/function';
import { checkFlow } from '../analyse/last-act';
import { insert, removal } from '../edit/spans';
import type { HandlerPass } from './pass';

export const returnAnswers: HandlerPass = {
  isFor: ({ file, change }, edited) => file === edited && !change.returnsAnswers,
  edits({ index, change }, { functions, text }) {
    const fn = functions[index!];
    const { answers } = answersOf(fn, change);
    const statements = new Set(answers.map(({ holder }) => holder).filter((each) => each.isExpressionStatement()));
    return [
      ...[...statements].map(({ node }) => insert(node.start!, 'return ')),
      ...answers.flatMap(({ call, spareEnd }) =>
        !spareEnd
          ? []
          : spareEnd.isStatement()
            ? removal(text, spareEnd.node.start!, spareEnd.node.end!)
            : { start: call.node.end!, end: spareEnd.node.end!, text: '' },
      ),
      ...checkFlow(fn, answers).map(({ node }) => removal(text, node.start!, node.end!)),
    ];
  },
};
