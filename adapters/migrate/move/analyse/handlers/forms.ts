// The form that each answer takes in an action, with the spans that a pass needs to write it.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import type { ReplyKind } from '../../../../../src/internal';
import { directivesAt, reachOf } from '../../project/directives';
import {
  argumentsOf,
  childOf,
  endOf,
  identifierOf,
  isParenthesized,
  lineOf,
  methodOf,
  outerSpanOf,
  parentOf,
  receiverOf,
  spanOf,
  startOf,
  textOf,
  type Span,
} from '../../project/nodes';
import { isTypeScript, type Source } from '../../project/source';
import { isCatchParameter } from '../values/conduct';
import type { Answer } from './answers';
import type { Around, Change } from './function';
import { hasReply, REPLIES } from './res-methods';
import { canSetStatusLast, statusCallOf } from './status';
import { isConstant, isSureStatus, lastNameOf, literalOf, mayBeStatus } from './status-value';

/** A `Reply` in place of a call. What is inside the arguments stays as it is. */
export interface ReplyForm {
  is: 'reply';
  kind: ReplyKind;
  /** All before the first argument, less the setters that stay. */
  head: Span;
  /** How many arguments stay, and where the last of them ends. */
  given: number;
  givenEnd: number;
  /** One that `isUnsure` may be `undefined`, which must still fail. */
  status?: Span & { isUnsure: boolean };
  /** Setters that become a statement of their own, less a `res.status` that the reply takes. */
  split?: { statement: Span; chain: number; status?: Span; needsBlock: boolean };
  call: Span;
}

/** A guard's `next()`. It is left out, or is a return, or where it is no statement the value `undefined`. */
export interface PassForm {
  is: 'pass';
  span: Span;
  as: 'nothing' | 'return' | 'return undefined' | 'undefined';
}

/** An answer stays the call or the chain that it was, or becomes a throw of its error, a `Reply` or a guard's return. */
export type Form =
  | { is: 'call' }
  | { is: 'chain'; dropped?: Span }
  | { is: 'throw'; statement: Span; error: Span }
  | ReplyForm
  | PassForm;

/** What a function does to answer, or to pass the request on. */
export interface AnswerFact {
  /** As in an `Answer`. */
  method: string;
  line: number;
  form: Form;
  /** Where its statement starts, if that has yet to return it. */
  returnAt?: number;
}

/** The function that an answer is in. `dropped` are its `try` statements that go. */
export interface Within extends Around {
  fn: NodePath;
  names: Change['names'];
  /** Whether it sets or reads `res` besides its answers. */
  usesRes: boolean;
  answers: Answer[];
  dropped: Set<Node>;
  source: Source;
}

/** An answer as plain data. */
export function describeAnswer(answer: Answer, within: Within): AnswerFact {
  const { method, call, holder } = answer;
  const special =
    method === 'next'
      ? (passFor(answer, within) ?? throwFor(answer, within))
      : method === 'chain' && chainFor(answer, within);
  const form = special || (replyFor(answer, within) ?? { is: 'call' });
  const isRewritten =
    form.is === 'throw' || (form.is === 'reply' && form.split) || (form.is === 'pass' && form.as !== 'undefined');
  const returnAt = holder.isExpressionStatement() && !isRewritten ? startOf(holder.node) : undefined;
  return { method, line: lineOf(call.node), form, returnAt };
}

function replyFor(answer: Answer, within: Within): ReplyForm | undefined {
  const { call, method, whole, holder } = answer;
  const { file, text, hasComment } = within.source;
  const args = argumentsOf(call);
  if (!hasReply(method) || call.node.typeParameters || args.some((each) => each.isSpreadElement())) return undefined;
  const { takes, statusAt } = REPLIES[method];
  if (args.length < takes[0] || args.length > takes[1]) return undefined;

  const leading = method === 'redirect' && args.length === 2 ? args.shift() : undefined;
  if (leading && !(mayBeStatus(leading) && isConstant(leading))) return undefined;
  // A test may expect the very calls of `res`, and a wrapper of `send` sees no `end`.
  const { isTested, habits, usesRes } = within;
  const isEmpty = args.length === 0 && /^(?:send|json)$/.test(method);
  const set = statusCallOf(answer);
  const isNoContent =
    set && argumentsOf(set).some((each) => literalOf(each) === 204 || /^NO_?CONTENT$/i.test(lastNameOf(each.node)));
  const canEnd =
    !isTested &&
    !usesRes &&
    !habits.has('changesSend') &&
    answer.setters.length === 1 &&
    (method === 'send' || isNoContent);
  const isTaken = set && statusAt !== undefined && !(isEmpty && !canEnd) && canSetStatusLast(answer, set, within);
  const statusCall = isTaken ? set : undefined;
  const status = statusCall ? argumentsOf(statusCall)[0] : leading;

  const lastSetter = answer.setters.findLast((each) => each !== statusCall);
  const open = leading ? outerSpanOf(args[0], text).start : text.indexOf('(', endOf(call.node.callee)) + 1;
  const from = lastSetter ? endOf(lastSetter.node) : startOf(whole.node);
  if (hasComment(lastSetter ? from : startOf(whole.node), open) || (hasPrefix(answer) && isParenthesized(call)))
    return undefined;
  if (lastSetter && !canSplit(answer, within)) return undefined;
  const last = args.at(-1);
  const isStatusInside = statusCall && endOf(statusCall.node) < from;
  return {
    is: 'reply',
    kind: isEmpty && statusCall ? 'end' : method,
    head: { start: from, end: open },
    given: args.length,
    givenEnd: last ? outerSpanOf(last, text).end : open,
    status:
      status && !(statusCall && isIdle(status, within))
        ? { ...spanOf(status.node), isUnsure: !isSureStatus(status, isTypeScript(file)) }
        : undefined,
    split: lastSetter && {
      statement: spanOf((holder.isStatement() ? holder : whole).node),
      chain: startOf(call.node),
      status: isStatusInside
        ? { start: endOf(childOf(statusCall, 'callee.object').node), end: endOf(statusCall.node) }
        : undefined,
      needsBlock: !holder.isStatement() || !holder.inList,
    },
    call: spanOf(call.node),
  };
}

/** Whether a status is a 200 that stands anyway, as nothing before it can have set another. */
function isIdle(status: NodePath, within: Within): boolean {
  const { isTested, habits, usesRes, answers } = within;
  const mayBeLeft = (answer: Answer): boolean => {
    const set = statusCallOf(answer);
    return (
      answer.method === 'helper' ||
      Boolean(set && argumentsOf(set).some((each) => literalOf(each) !== 200) && !canSetStatusLast(answer, set, within))
    );
  };
  return literalOf(status) === 200 && !isTested && !usesRes && !habits.has('leavesStatus') && !answers.some(mayBeLeft);
}

/** Whether a `void` or an `await` stands before an answer. */
const hasPrefix = ({ whole, call, spareEnd }: Answer): boolean => whole !== call && whole !== spareEnd;

/** Whether an answer's setters can be a statement before it. */
function canSplit({ call, whole, holder, setters }: Answer, { source }: Within): boolean {
  const keepsOrder =
    ![whole, call, ...setters].some(isParenthesized) && !setters.some((each) => methodOf(each).startsWith('write'));
  const start = startOf((holder.isStatement() ? holder : whole).node);
  const hasDirective = directivesAt(source, { start, end: start }).some((each) => reachOf(each) !== 'block');
  return (
    whole.parentPath === holder && keepsOrder && !hasDirective && !source.hasComment(start, endOf(call.node.callee))
  );
}

/** `throw error` for `next(error)`, if that is surely an error and no `catch` of the handler's own would take it. */
function throwFor({ call, whole, holder }: Answer, { fn, catchesErrors, dropped, source }: Within): Form | undefined {
  const [error, ...more] = argumentsOf(call);
  if (!error || more.length > 0 || !holder.isStatement() || whole.parentPath !== holder) return undefined;
  const statement = { start: startOf(holder.node), end: endOf(whole.node) };
  const hasComment =
    source.hasComment(statement.start, startOf(error.node)) || source.hasComment(endOf(error.node), statement.end);
  if (hasComment || [whole, call, error].some(isParenthesized)) return undefined;
  // `catch (error) { throw error }` reads as a mistake.
  const isOnlyForwarded = parentOf(holder).parent.type === 'CatchClause' && holder.key === 0;
  if (!error.isNewExpression() && !(catchesErrors && isCatchParameter(error) && !isOnlyForwarded)) return undefined;
  const catcher = holder.find(
    (each) =>
      each.isFunction() || (each.key === 'block' && each.parent.type === 'TryStatement' && !dropped.has(each.parent)),
  );
  return catcher === fn ? { is: 'throw', statement, error: spanOf(error.node) } : undefined;
}

function passFor({ call, whole, holder }: Answer, within: Within): PassForm | undefined {
  const { isGuard, returnsValues, answers, source } = within;
  if (!isGuard || call.node.arguments.length > 0) return undefined;
  const isWhole = holder.isStatement() && whole.parentPath === holder && !isParenthesized(whole);
  if (!isWhole || source.hasComment(startOf(holder.node), endOf(whole.node)))
    return { is: 'pass', span: spanOf(whole.node), as: 'undefined' };
  const mayReturn = (each: Answer): boolean =>
    each.method !== 'next' ||
    (each.call.node.arguments.length > 0 ? !throwFor(each, within) : each.whole.parentPath !== each.holder);
  const needsValue = returnsValues && answers.some(mayReturn);
  const before = holder.inList ? holder.getPrevSibling().node : undefined;
  if (needsValue || !before || !isTail(holder))
    return {
      is: 'pass',
      span: { start: startOf(holder.node), end: endOf(whole.node) },
      as: needsValue ? 'return undefined' : 'return',
    };
  const start = source.hasComment(endOf(before), source.text.indexOf('\n', endOf(holder.node)))
    ? undefined
    : endOf(before);
  const span = { start: startOf(holder.node), end: endOf(holder.node) };
  // A comment above the statement or beside it was about it.
  return start === undefined
    ? { is: 'pass', span: { ...span, end: endOf(whole.node) }, as: 'return' }
    : { is: 'pass', span: { ...span, start }, as: 'nothing' };
}

/** Whether a function ends by itself after a statement. */
function isTail(statement: NodePath): boolean {
  const parent = parentOf(statement);
  if (statement.inList && statement.getNextSibling().node) return false;
  return (
    parent.isFunction() ||
    (/^(?:BlockStatement|IfStatement|TryStatement|CatchClause)$/.test(parent.type) && isTail(parent))
  );
}

/** A last `.catch(next)` goes where the rejection of the action is the same. */
function chainFor({ call }: Answer, { fn, names, catchesErrors, dropped, source }: Within): Form {
  const span = { start: endOf(receiverOf(call).node), end: endOf(call.node) };
  const isForward = methodOf(call) === 'catch' && identifierOf(call.node.arguments[0]) === names[2];
  const catcher = call.findParent((each) => each.isFunction() || (each.isTryStatement() && !dropped.has(each.node)));
  const isPlain = /^\s*\./.test(textOf(span, source.text)) && !source.hasComment(span.start, span.end);
  return {
    is: 'chain',
    dropped: isForward && names[2] && catchesErrors && catcher === fn && isPlain ? span : undefined,
  };
}
