// The form that each answer takes in an action, with the spans that a pass needs to write it.
import type { Node } from '@babel/types';
import type { ReplyKind } from '../../../../../src/internal';
import { lineStart } from '../../edit/spans';
import {
  argumentsOf,
  childOf,
  endOf,
  isParenthesized,
  lineOf,
  methodOf,
  outerSpanOf,
  parentOf,
  spanOf,
  startOf,
  type Span,
} from '../../project/nodes';
import type { Source } from '../../project/source';
import { isCatchParameter } from '../values/conduct';
import type { Answer } from './answers';
import type { Change } from './function';
import { hasReply, REPLIES } from './res-methods';
import { canSetStatusLast, isStatus, statusCallOf } from './status';

/** A `Reply` in place of a call. What is inside the arguments stays as it is. */
export interface ReplyForm {
  is: 'reply';
  kind: ReplyKind;
  /** All before the first argument, less the setters that stay. */
  head: Span;
  /** How many arguments stay, and where the last of them ends. */
  given: number;
  givenEnd: number;
  status?: Span;
  /** Setters that become a statement of their own, without the `res.status` among them. */
  split?: { statement: number; chain: number; status?: Span };
  call: Span;
}

/** An answer stays the call that it was, or becomes a throw of its error, or a `Reply`. */
export type Form = { is: 'call' } | { is: 'throw'; statement: Span; error: Span } | ReplyForm;

/** What a function does to answer, or to pass the request on. */
export interface AnswerFact {
  /** `next`, a method of `res`, or `helper`. */
  method: string;
  line: number;
  form: Form;
  /** Where its statement starts, if that has yet to return it. */
  returnAt?: number;
}

/** The function that an answer is in. `dropped` are its `try` statements that go. */
export interface Within extends Pick<Change, 'names' | 'catchesErrors'> {
  answers: Answer[];
  dropped: Set<Node>;
  source: Source;
}

/** An answer as plain data. */
export function describeAnswer(answer: Answer, within: Within): AnswerFact {
  const { method, call, holder } = answer;
  const form = (method === 'next' ? throwFor(answer, within) : undefined) ?? replyFor(answer, within) ?? { is: 'call' };
  const isRewritten = form.is === 'throw' || (form.is === 'reply' && form.split);
  const returnAt = holder.isExpressionStatement() && !isRewritten ? startOf(holder.node) : undefined;
  return { method, line: lineOf(call.node), form, returnAt };
}

function replyFor(answer: Answer, within: Within): ReplyForm | undefined {
  const { call, method: kind, whole, holder } = answer;
  const { text, hasComment } = within.source;
  const args = argumentsOf(call);
  if (!hasReply(kind) || call.node.typeParameters || args.some((each) => each.isSpreadElement())) return undefined;
  const { takes, statusAt } = REPLIES[kind];
  if (args.length < takes[0] || args.length > takes[1]) return undefined;

  const statusCall = statusCallOf(answer);
  if (statusCall && !(statusAt !== undefined && canSetStatusLast(answer, statusCall, within))) return undefined;
  const leading = kind === 'redirect' && args.length === 2 ? args.shift() : undefined;
  if (leading && !isStatus(leading.node)) return undefined;
  const status = statusCall ? argumentsOf(statusCall)[0] : leading;

  const setters = answer.setters.filter((each) => each !== statusCall);
  const open = leading ? outerSpanOf(args[0], text).start : text.indexOf('(', endOf(call.node.callee)) + 1;
  const lastSetter = setters.at(-1);
  const from = lastSetter ? endOf(lastSetter.node) : startOf(whole.node);
  if (hasComment(startOf(whole.node), open) || (hasPrefix(answer) && isParenthesized(call))) return undefined;
  if (lastSetter && !canSplit(answer, text)) return undefined;
  const last = args.at(-1);
  const isStatusInside = statusCall && endOf(statusCall.node) < from;
  return {
    is: 'reply',
    kind,
    head: { start: from, end: open },
    given: args.length,
    givenEnd: last ? outerSpanOf(last, text).end : open,
    status: status && spanOf(status.node),
    split: lastSetter && {
      statement: startOf(holder.node),
      chain: startOf(whole.node),
      status: isStatusInside
        ? { start: endOf(childOf(statusCall, 'callee.object').node), end: endOf(statusCall.node) }
        : undefined,
    },
    call: spanOf(call.node),
  };
}

/** Whether a `void` or an `await` stands before an answer. */
const hasPrefix = ({ whole, call, spareEnd }: Answer): boolean => whole !== call && whole !== spareEnd;

/** Whether an answer is a statement in a block, which opens its line and has its whole chain on that line. */
function canSplit(answer: Answer, text: string): boolean {
  const { call, whole, holder, setters } = answer;
  const start = startOf(holder.node);
  const isOwnLine = /^[ \t]*$/.test(text.slice(lineStart(text, start), start));
  const isOneLine = !/[\r\n]/.test(text.slice(start, endOf(call.node.callee)));
  const isPlain = holder.isStatement() && holder.inList && !hasPrefix(answer) && whole.parentPath === holder;
  const keepsOrder =
    ![call, ...setters].some(isParenthesized) && !setters.some((each) => methodOf(each).startsWith('write'));
  return isOwnLine && isOneLine && isPlain && keepsOrder;
}

/** `throw error` for `next(error)`, if that is surely an error and no `catch` of the handler's own would take it. */
function throwFor({ call, whole, holder }: Answer, { catchesErrors, dropped, source }: Within): Form | undefined {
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
  return catcher?.isFunction() ? { is: 'throw', statement, error: spanOf(error.node) } : undefined;
}
