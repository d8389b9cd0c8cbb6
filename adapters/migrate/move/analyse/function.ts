// What one function does, if it is a handler that can move.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { annotationOf, childOf, memberOf } from '../project/nodes';
import { isTypeScript, type Source } from '../project/source';
import { checkFlow, findAnswers, type Answer } from './answers';
import { Left } from './reasons';
import { sortRequestUses, type RequestUses } from './request-uses';
import { checkHoisting, checkShape } from './shape';
import { vanishingTry } from './tries';

/** What is known of a handler that can move. */
export interface Change {
  /** Those of `req`, `res` and `next`. */
  names: (string | undefined)[];
  answers: { method: string; line: number }[];
  uses: RequestUses;
  /** Which of the `try` statements in its body only pass an error on, and can go. */
  droppedTries: number[];
  isAsync: boolean;
  /** Whether it uses a `req` whose type it doesn't say. */
  infersRequest: boolean;
  /** Whether it was hoisted, and no longer is. */
  losesHoisting: boolean;
}

/** Reads a handler, or throws why it is left. */
export function readHandler(fn: NodePath<FunctionNode>, source: Source): Change {
  const names = checkShape(fn, source);
  const [req, res, next] = names.map((name) => (name ? fn.scope.getOwnBinding(name) : undefined));
  const { answers } = findAnswers(fn, res, next);
  checkFlow(fn, answers);
  if (isGuard(answers)) throw new Left('middleware');

  const tries = answers.flatMap((answer) => vanishingTry(answer, fn, source.hasComment) ?? []);
  const taken = namesIn(fn);
  const reqType = annotationOf(fn.node.params[0], source.text);
  const uses = sortRequestUses(req, (name) => !taken.has(name) && reqType !== 'any');
  if (fn.node.params[0]?.type === 'ObjectPattern')
    Object.assign(uses, { keepsReq: true, mayReadParams: true, keepsReqParams: true });
  return {
    names,
    answers: answers.map(({ method, call }) => ({ method, line: call.node.loc!.start.line })),
    uses,
    droppedTries: tries.map((each) => each.getAllPrevSiblings().filter((other) => other.isTryStatement()).length),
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

/** Every variable that a function declares or reads. */
function namesIn(fn: NodePath): Set<string> {
  const names = new Set<string>();
  fn.traverse({
    Identifier({ node, parent, key }) {
      if ((key !== 'property' && key !== 'key') || (parent as { computed?: boolean }).computed) names.add(node.name);
    },
  });
  return names;
}
