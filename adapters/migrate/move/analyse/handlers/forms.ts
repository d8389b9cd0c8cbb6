// Decides how each response call is rewritten in an action, and records the text spans that the rewrite needs.
import type { NodePath } from '@babel/traverse';
import type { IfStatement } from '@babel/types';
import {
  argumentsOf,
  childOf,
  constantOf,
  endOf,
  identifierOf,
  isParenthesized,
  lineOf,
  parentOf,
  spanOf,
  startOf,
  withoutCasts,
  type Span,
} from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { isCatchParameter, isMade } from '../values/conduct';
import { placeOf } from '../values/places';
import { onlyForwards } from '../values/wrappers';
import { passes, type Answer } from './answers';
import type { Change } from './function';
import { isLastAct } from './last-act';
import type { ProjectFacts } from './project-facts';
import { replyFor, type ReplyForm } from './reply-form';

/** How a call is rewritten: kept, or made a `throw`, a `Reply` or a guard's return. */
export type Form = { is: 'call' } | { is: 'throw'; statement: Span; error: Span } | ReplyForm | PassForm;

/** The rewrite of a guard's `next()`: it is removed, or becomes a `return`, or in an expression `undefined`. */
interface PassForm {
  is: 'pass';
  span: Span;
  as: 'nothing' | 'return' | 'return undefined' | 'undefined';
}

/** What a function does to answer, or to pass the request on. */
export interface AnswerFact {
  /** As in an `Answer`. */
  method: string;
  line: number;
  form: Form;
  /** Where its statement starts, if that has yet to return it. */
  returnAt?: number;
}

/** The function that contains an answer. */
export interface AnswerScope {
  facts: ProjectFacts;
  isGuard: boolean;
  /** Whether nothing that it may call is seen to throw what is no error. */
  catchesErrors: boolean;
  fn: NodePath;
  names: Change['names'];
  answers: Answer[];
  source: FileAst;
}

/** An answer as plain data. */
export function describeAnswer(answer: Answer, within: AnswerScope): AnswerFact {
  const { method, call, holder } = answer;
  const form = formOf(answer, within);
  const isRewritten = form.is === 'throw' || (form.is === 'pass' && form.as !== 'undefined');
  const returnAt = holder.isExpressionStatement() && !isRewritten ? startOf(holder.node) : undefined;
  return { method, line: lineOf(call.node), form, returnAt };
}

function formOf(answer: Answer, within: AnswerScope): Form {
  const { facts, isGuard, answers, source } = within;
  const thrown = (each: Answer): Form | undefined => (each.method === 'next' ? throwFor(each, within) : undefined);
  const returnsValue = (each: Answer): boolean =>
    passes(each) ? each.whole.parentPath !== each.holder : !thrown(each);
  if (isGuard && passes(answer))
    return passFor(answer, facts.project.needsReturnValues(source.file) && answers.some(returnsValue), source);
  return thrown(answer) ?? replyFor(answer, within) ?? { is: 'call' };
}

/** `throw error` for `next(error)`, if that is surely an error and no `catch` of the handler's own would take it. */
function throwFor({ call, whole, holder }: Answer, within: AnswerScope): Form | undefined {
  const { fn, names, source } = within;
  const [error, ...more] = argumentsOf(call);
  if (!error || more.length > 0 || !holder.isStatement() || whole.parentPath !== holder) return undefined;
  const statement = { start: startOf(holder.node), end: endOf(whole.node) };
  const hasComment =
    source.hasComment(statement.start, startOf(error.node)) || source.hasComment(endOf(error.node), statement.end);
  if (hasComment || [whole, call, error].some(isParenthesized)) return undefined;
  // `catch (error) { throw error }` reads as a mistake, but in a guard a lost `return` would let the request through.
  const isOnlyForwarded = parentOf(holder).parent.type === 'CatchClause' && holder.key === 0;
  const isCaught = within.catchesErrors && isCatchParameter(error) && (within.isGuard || !isOnlyForwarded);
  if (!error.isNewExpression() && !isCaught && !(within.isGuard && isError(error, within))) return undefined;
  const mayCatch = ({ key, parent }: NodePath): boolean =>
    key === 'block' && parent.type === 'TryStatement' && !onlyForwards(parent, names[2]);
  const catcher = holder.find((each) => each.isFunction() || mayCatch(each));
  return catcher === fn ? { is: 'throw', statement, error: spanOf(error.node) } : undefined;
}

/** Whether a value is sure to be one that `next` takes for an error. */
function isError(given: NodePath, within: AnswerScope): boolean {
  const path = withoutCasts(given);
  if (isMade(path.node) || (path.isStringLiteral() && path.node.value !== '')) return true;
  if (path.isCallExpression())
    return within.facts.origins.makesError(placeOf(within.facts.project, path.get('callee')));
  const [name, value] = [identifierOf(path.node), constantOf(path)];
  const tested = path.find(
    (each) => each.key === 'consequent' && identifierOf((each.parent as IfStatement).test) === name,
  );
  const binding = path.scope.getBinding(name ?? '');
  const isTested = binding?.constant && tested && parentOf(tested).scope.getBinding(name ?? '') === binding;
  return isTested || (value !== undefined && isError(value, within));
}

/** Rewrites a plain `next()`. `needsValue` is true if other paths return a value and a tool wants all to. */
function passFor({ whole, holder }: Answer, needsValue: boolean, { text, hasComment }: FileAst): PassForm {
  const isWhole = holder.isStatement() && whole.parentPath === holder && !isParenthesized(whole);
  const span = { start: startOf(holder.node), end: endOf(whole.node) };
  if (!isWhole || hasComment(span.start, span.end)) return { is: 'pass', span: spanOf(whole.node), as: 'undefined' };
  if (needsValue) return { is: 'pass', span, as: 'return undefined' };

  // An `else` that has nothing more goes with it.
  const gone = holder.inList && holder.key === 0 ? parentOf(holder) : holder;
  const before =
    gone.key === 'alternate'
      ? childOf(parentOf(gone), 'consequent').node
      : gone === holder && holder.inList && holder.getPrevSibling().node;
  // A comment above the statement or beside it was about it.
  const canGo =
    before &&
    isLastAct(holder, false) &&
    !hasComment(endOf(before), Math.max(text.indexOf('\n', endOf(gone.node)), endOf(gone.node)));
  const isDangling = gone.key === 'alternate' && parentOf(gone).key === 'consequent';
  return canGo && !isDangling
    ? { is: 'pass', span: { start: endOf(before), end: endOf(gone.node) }, as: 'nothing' }
    : { is: 'pass', span, as: 'return' };
}
