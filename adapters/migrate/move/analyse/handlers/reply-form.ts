// Which `Reply` takes the place of a call of `res`.
import type { NodePath } from '@babel/traverse';
import type { ReplyKind } from '../../../../../src/internal';
import { directivesAt, reachOf } from '../../project/directives';
import {
  argumentsOf,
  childOf,
  endOf,
  isParenthesized,
  methodOf,
  outerSpanOf,
  spanOf,
  startOf,
  type Span,
} from '../../project/nodes';
import { isTypeScript } from '../../project/source';
import { hasReply, REPLIES } from '../values/res-methods';
import type { Answer } from './answers';
import type { Within } from './forms';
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

/** The `Reply` for an answer, if it has one. */
export function replyFor(answer: Answer, within: Within): ReplyForm | undefined {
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
