// What one function does, if it is a handler that can move.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node } from '@babel/types';
import { annotationOf, childOf, eachName, identifierOf, lineOf, memberOf, walk } from '../../project/nodes';
import { isTypeScript, type Source } from '../../project/source';
import { Left } from '../verdicts/reasons';
import { findAnswers, type Answer, type Answers, type Helper, type HelperOf } from './answers';
import { checkFlow, checkLastActs } from './last-act';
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
  /** What the functions do that it gives `res` to. */
  helpers: Record<string, Helper>;
  /** Whether it becomes a bare action that keeps its `this`, as a method does, and `toHandler` goes in its routes. */
  isAtRoutes: boolean;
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

/** What the rest of the project says of a function. */
export type Around = Pick<Change, 'catchesErrors' | 'isAtRoutes'> & { helperOf: HelperOf };

function keyOfHelper({ parent, key }: NodePath): string {
  const words = [key];
  walk((parent as { callee: Node }).callee, (node) => void words.push(identifierOf(node) ?? ''));
  return words.join(' ');
}

/** The answers of a handler that can move, in any parse of its file. */
export function answersOf(fn: NodePath<FunctionNode>, { names, helpers }: Change): Answers {
  return findAnswers(fn, names, (argument) => helpers[keyOfHelper(argument)]);
}

/** Reads a handler, or throws why it is left. */
export function readHandler(
  fn: NodePath<FunctionNode>,
  source: Source,
  { catchesErrors, isAtRoutes, helperOf }: Around,
): Change {
  const names = checkShape(fn, source, isAtRoutes);
  const helpers: Change['helpers'] = {};
  const req = fn.scope.getOwnBinding(names[0] ?? '');
  const { answers } = findAnswers(fn, names, (argument) => (helpers[keyOfHelper(argument)] = helperOf(argument)));
  if (isGuard(answers)) throw new Left('middleware');
  checkLastActs(answers);
  const leftOver = checkFlow(fn, answers);

  const taken = new Set<string>();
  eachName(fn.node, (name) => taken.add(name));
  const reqType = annotationOf(fn.node.params[0], source.text);
  const isFree = (name: string): boolean => !taken.has(name) && !fn.scope.hasBinding(name) && reqType !== 'any';
  const uses = sortRequestUses(req, isFree, isTypeScript(source.file));
  if (fn.node.params[0]?.type === 'ObjectPattern')
    Object.assign(uses, { keepsReq: true, mayReadParams: true, keepsReqParams: true });
  return {
    names,
    answers: answers.map(({ method, call }) => ({ method, line: lineOf(call.node) })),
    returnsAnswers:
      leftOver.length === 0 && answers.every(({ holder, spareEnd }) => !holder.isExpressionStatement() && !spareEnd),
    helpers,
    isAtRoutes,
    uses,
    droppedTries: triesOf(fn).flatMap((each, at) => (catchesErrors && canDrop(each, fn, names[2], source) ? at : [])),
    catchesErrors,
    isAsync: Boolean(fn.node.async),
    infersRequest: isTypeScript(source.file) && !reqType && uses.keepsReq,
    losesHoisting: !isAtRoutes && checkHoisting(fn),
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
