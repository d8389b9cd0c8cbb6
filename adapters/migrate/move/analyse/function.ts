// What one function does, if it is a handler that can move.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { annotationOf, childOf, eachName, memberOf } from '../project/nodes';
import { isTypeScript, type Source } from '../project/source';
import { findAnswers, type Answer } from './answers';
import { checkFlow } from './last-act';
import { Left } from './reasons';
import { sortRequestUses, type RequestUses } from './request-uses';
import { checkHoisting, checkShape } from './shape';
import { canDrop, triesOf } from './tries';

/** What is known of a handler that can move. */
export interface Change {
  /** Those of `req`, `res` and `next`. */
  names: (string | undefined)[];
  answers: { method: string; line: number }[];
  /** Whether it returns each of them already. */
  returnsAnswers: boolean;
  uses: RequestUses;
  /** Which of the `try` statements in its body only pass an error on, and can go. */
  droppedTries: number[];
  /** Whether nothing that it may call is seen to throw what is no error. */
  catchesErrors: boolean;
  isAsync: boolean;
  /** Whether it uses a `req` whose type it doesn't say. */
  infersRequest: boolean;
  /** Whether it was hoisted, and no longer is. */
  losesHoisting: boolean;
}

/** Reads a handler, or throws why it is left. */
export function readHandler(fn: NodePath<FunctionNode>, source: Source, catchesErrors: boolean): Change {
  const names = checkShape(fn, source);
  const req = fn.scope.getOwnBinding(names[0] ?? '');
  const { answers } = findAnswers(fn, names);
  const leftOver = checkFlow(fn, answers);
  if (isGuard(answers)) throw new Left('middleware');

  const taken = new Set<string>();
  eachName(fn.node, (name) => taken.add(name));
  const reqType = annotationOf(fn.node.params[0], source.text);
  const isFree = (name: string): boolean => !taken.has(name) && !fn.scope.hasBinding(name) && reqType !== 'any';
  const uses = sortRequestUses(req, isFree, isTypeScript(source.file));
  if (fn.node.params[0]?.type === 'ObjectPattern')
    Object.assign(uses, { keepsReq: true, mayReadParams: true, keepsReqParams: true });
  return {
    names,
    answers: answers.map(({ method, call }) => ({ method, line: call.node.loc!.start.line })),
    returnsAnswers: leftOver.length === 0 && answers.every(({ holder }) => !holder.isExpressionStatement()),
    uses,
    droppedTries: triesOf(fn).flatMap((each, at) => (catchesErrors && canDrop(each, fn, names[2], source) ? at : [])),
    catchesErrors,
    isAsync: Boolean(fn.node.async),
    infersRequest: isTypeScript(source.file) && !reqType && uses.keepsReq,
    losesHoisting: checkHoisting(fn),
  };
}

/** Whether a function lets a request go on, and answers only to turn one away. */
function isGuard(answers: Answer[]): boolean {
  const passes = ({ method, call }: Answer): boolean => method === 'next' && call.node.arguments.length === 0;
  const refuses = ({ method, call, setters }: Answer): boolean =>
    method === 'next' ||
    method === 'redirect' ||
    [
      ...setters.filter((each) => memberOf(childOf(each, 'callee.object')) === 'status'),
      ...(method === 'sendStatus' ? [call] : []),
    ].some(
      ({
        node: {
          arguments: [status],
        },
      }) => status?.type !== 'NumericLiteral' || status.value >= 400,
    );
  return answers.some(passes) && answers.every(refuses);
}
