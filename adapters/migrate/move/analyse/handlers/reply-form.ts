// Chooses the `Reply` that replaces a call such as `res.json(…)`.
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
import { isConstant, isSureStatus, mayBeStatus, statusToFold } from './status';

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
  split?: { statement: number; chain: number; status?: Span };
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
  const statusCall = statusAt === undefined ? undefined : statusToFold(answer, within);
  const status = statusCall ? argumentsOf(statusCall)[0] : leading;

  const lastSetter = answer.setters.findLast((each) => each !== statusCall);
  const open = leading ? outerSpanOf(args[0], text).start : text.indexOf('(', endOf(call.node.callee)) + 1;
  const from = lastSetter ? endOf(lastSetter.node) : startOf(whole.node);
  if (hasComment(from, open) || (hasPrefix(answer) && isParenthesized(call))) return undefined;
  if (lastSetter && !canSplit(answer, within)) return undefined;
  const last = args.at(-1);
  const isStatusInside = statusCall && endOf(statusCall.node) < from;
  return {
    is: 'reply',
    kind: method,
    head: { start: from, end: open },
    given: args.length,
    givenEnd: last ? outerSpanOf(last, text).end : open,
    status: status && { ...spanOf(status.node), isUnsure: !isSureStatus(status, isTypeScript(file)) },
    split: lastSetter && {
      statement: startOf(holder.node),
      chain: startOf(call.node),
      status: isStatusInside
        ? { start: endOf(childOf(statusCall, 'callee.object').node), end: endOf(statusCall.node) }
        : undefined,
    },
    call: spanOf(call.node),
  };
}

/** Whether a `void` or an `await` stands before an answer. */
const hasPrefix = ({ whole, call, spareEnd }: Answer): boolean => whole !== call && whole !== spareEnd;

/** Whether an answer's setters can be a statement before it. */
function canSplit({ call, whole, holder, setters }: Answer, { source }: Within): boolean {
  const keepsOrder =
    ![whole, call, ...setters].some(isParenthesized) && !setters.some((each) => methodOf(each).startsWith('write'));
  const start = startOf(holder.node);
  const hasDirective = directivesAt(source, { start, end: start }).some((each) => reachOf(each) !== 'block');
  return (
    whole.parentPath === holder &&
    holder.isStatement() &&
    holder.inList &&
    keepsOrder &&
    !hasDirective &&
    !source.hasComment(start, endOf(call.node.callee))
  );
}
