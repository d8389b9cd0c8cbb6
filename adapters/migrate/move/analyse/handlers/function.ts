// Analyses the body of one handler, and returns either the plan to rewrite it or the reason that it can't move.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import {
  argumentsOf,
  contains,
  endOf,
  holderName,
  identifierOf,
  methodOf,
  spanOf,
  startOf,
  type Position,
  type Span,
} from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { isAnswering } from '../values/res-methods';
import { findAnswers, passes, type Answer } from './answers';
import { describeAnswer, type AnswerFact } from './forms';
import { followPaths, goesOnAfter } from './last-act';
import type { ProjectFacts } from './project-facts';
import { blocker, isBlocker, type Blocker, type Reason } from './reasons';
import { sortRequestUses, type RequestUses } from './request-uses';
import { readHoisting, readShape } from './shape';
import { canDrop, triesOf } from './tries';

/** The plan for rewriting a handler as an action. */
export interface Change {
  /** Those of `req`, `res` and `next`. */
  names: (string | undefined)[];
  answers: AnswerFact[];
  /** What does nothing once its answers are returned: a `return` or `break` after one, or a second `end()`. */
  spare: (Span & { isStatement: boolean })[];
  /** Whether it still needs `res`. */
  usesRes: boolean;
  /** Whether it becomes a bare action that keeps its `this`, as a method does, and `toHandler` goes in its routes. */
  isAtRoutes: boolean;
  /** Where `next` is handed on, and `Reply.next` takes its place. */
  handedNext: Span[];
  /** The statements of other functions that must return what that gives. */
  helperReturns: Position[];
  uses: RequestUses;
  /** Which of the `try` statements in its body only pass an error on, and can go. */
  droppedTries: number[];
  /** Whether it was hoisted, and no longer is. */
  losesHoisting: boolean;
  /** The name of a declaration or a method that is an arrow function for as long as it has its `toHandler`. */
  formName?: string;
}

/** Plans the rewrite of a handler, or returns why it can't move. For a guard, `next()` is a plain return. */
export function readHandler(
  facts: ProjectFacts,
  fn: NodePath<FunctionNode>,
  source: FileAst,
  { isAtRoutes, isGuard }: { isAtRoutes: boolean; isGuard: boolean },
): Change | Blocker {
  const catchesErrors = !facts.mayThrowNonError.has(source.file);
  const names = readShape(fn, source, isAtRoutes);
  if (isBlocker(names)) return names;
  const found = findAnswers(fn, names, isGuard ? { of: facts.helpers.of } : facts.helpers);
  if (isBlocker(found)) return found;
  const { answers } = found;
  if (!isGuard && onlyRefuses(answers)) return blocker('middleware', fn);
  if (isGuard && found.isLater) return blocker('refusesLater', fn);
  const paths = [fn, ...found.callbacks].map((each) => followPaths(each, answers));
  const problem = goesOnAfter(answers) ?? paths.find((each): each is Blocker => isBlocker(each));
  if (problem) return problem;
  const asGuard = isGuard && reasonAgainstGuard(facts, fn.node, answers);
  if (asGuard) return blocker(asGuard, fn);
  const leftOver = paths.flatMap((each) => (isBlocker(each) ? [] : each));
  const uses = sortRequestUses(fn, source);
  if (isBlocker(uses)) return uses;
  const losesHoisting = !isAtRoutes && readHoisting(fn);
  if (isBlocker(losesHoisting)) return losesHoisting;

  const droppedTries = triesOf(fn).flatMap((each, at) => (catchesErrors && canDrop(each, names[2], source) ? at : []));
  const within = { facts, isGuard, catchesErrors, answers, fn, names, source };
  const described = answers.map((each) => describeAnswer(each, within));
  const odd = answers.find(({ method }, at) => method === 'next' && described[at].form.is === 'call');
  if (odd) return blocker('comment', odd.call);
  return {
    names,
    answers: described,
    spare: [...answers.flatMap(spareEndOf), ...leftOver.map(({ node }) => ({ ...spanOf(node), isStatement: true }))],
    usesRes: found.usesRes || described.some(({ method, form }) => isAnswering(method) && form.is !== 'reply'),
    handedNext: found.handedNext.map(({ node }) => spanOf(node)),
    helperReturns: found.helperReturns,
    isAtRoutes,
    uses,
    droppedTries,
    losesHoisting,
    formName: losesHoisting || (fn.isObjectMethod() && !isAtRoutes) ? holderName(fn) : undefined,
  };
}

function reasonAgainstGuard({ project }: ProjectFacts, node: FunctionNode, answers: Answer[]): Reason | undefined {
  if (contains(node, (each) => each.type === 'StringLiteral' && /^router?$/.test(each.value))) return 'skipsRoute';
  // A store that is entered after an `await` is gone once the function has returned, and an action goes on only then.
  const isAsync = node.async || answers.some(({ method }) => method === 'chain');
  const entersContext = isAsync ? project.entersContext : contains(node, (each) => identifierOf(each) === 'enterWith');
  return entersContext ? 'setsContext' : undefined;
}

function spareEndOf({ call, spareEnd }: Answer): Change['spare'] {
  if (!spareEnd) return [];
  const isStatement = spareEnd.isStatement();
  return [{ start: isStatement ? startOf(spareEnd.node) : endOf(call.node), end: endOf(spareEnd.node), isStatement }];
}

/** Whether a function lets a request go on, and answers only to turn one away. */
function onlyRefuses(answers: Answer[]): boolean {
  const mayBeError = ({ node }: NodePath): boolean => node.type !== 'NumericLiteral' || node.value >= 400;
  const refuses = ({ method, call, setters }: Answer): boolean =>
    /^(?:next|chain|redirect)$/.test(method) ||
    [...setters, call].some(
      (each) => /^(?:status|sendStatus)$/.test(methodOf(each)) && argumentsOf(each).some(mayBeError),
    );
  return answers.some(passes) && answers.every(refuses);
}
