// Chooses the `Reply` that replaces a call such as `res.json(…)`. A call that has none is returned as it is written.
import type { NodePath } from '@babel/traverse';
import { VISITOR_KEYS } from '../../../bundled/syntax';
import {
  argumentsOf,
  childOf,
  endOf,
  identifierOf,
  isParenthesized,
  memberOf,
  methodOf,
  outerSpanOf,
  spanOf,
  startOf,
  type Span,
} from '../../project/nodes';
import { isCatchParameter } from '../values/conduct';
import { hasReply, REPLIES, type ReplyKind } from '../values/res-methods';
import type { Answer } from './answers';
import type { AnswerScope } from './forms';

/** A `Reply` in place of a call. What is inside the arguments stays as it is. */
export interface ReplyForm {
  is: 'reply';
  kind: ReplyKind;
  /** All before the first argument. */
  head: Span;
  /** How many arguments stay, and where the last of them ends. */
  given: number;
  givenEnd: number;
  status?: Span;
  call: Span;
}

/** The `Reply` for an answer, if it has one. */
export function replyFor(answer: Answer, within: AnswerScope): ReplyForm | undefined {
  const { call, method, setters, whole, spareEnd } = answer;
  const { text, hasComment } = within.source;
  const args = argumentsOf(call);
  if (!hasReply(method) || call.node.typeParameters || args.some((each) => each.isSpreadElement())) return undefined;
  const { takes, statusAt } = REPLIES[method];
  if (args.length < takes[0] || args.length > takes[1]) return undefined;

  const leading = method === 'redirect' && args.length === 2 ? args.splice(0, 1) : [];
  const [status, ...more] = [...leading, ...setters.flatMap(argumentsOf)];
  if (more.length > 0 || (status ? !isStatus(status) : setters.length > 0)) return undefined;
  // Express keeps the status if computing the body throws, and a `Reply` would never have set it.
  const canMerge = (setter: NodePath): boolean =>
    methodOf(setter) === 'status' &&
    (isStatusAnyway(status, within) || args.every((each) => cannotThrow(each, within)));
  if (!setters.every(canMerge) || (setters.length > 0 && statusAt === undefined)) return undefined;

  const open = leading.length > 0 ? outerSpanOf(args[0], text).start : text.indexOf('(', endOf(call.node.callee)) + 1;
  const hasPrefix = whole !== call && whole !== spareEnd;
  if (hasComment(startOf(whole.node), open) || (hasPrefix && isParenthesized(call))) return undefined;
  const last = args.at(-1);
  return {
    is: 'reply',
    kind: method,
    head: { start: startOf(whole.node), end: open },
    given: args.length,
    givenEnd: last ? outerSpanOf(last, text).end : open,
    status: status && spanOf(status.node),
    call: spanOf(call.node),
  };
}

/** Whether an expression is a status that `Reply` takes: a number, or a constant such as `httpStatus.CREATED`. */
function isStatus(path: NodePath): boolean {
  if (path.isNumericLiteral()) return /^[2-9]\d\d$/.test(String(path.node.value));
  if (!path.isMemberExpression({ computed: false })) return false;
  const table = path.scope.getBinding(identifierOf(path.node.object) ?? '');
  return Boolean(table?.constant && table.scope.path.isProgram() && /^[A-Z]/.test(memberOf(path.get('object')) ?? ''));
}

/** Whether a status is the 200 that the response has anyway: no code leaves another, and no earlier answer has failed. */
function isStatusAnyway(status: NodePath, { fn, facts }: AnswerScope): boolean {
  const isFirstTry = status.findParent((each) => each.isCatchClause() || each.isFunction()) === fn;
  return status.isNumericLiteral({ value: 200 }) && isFirstTry && !facts.server.some((each) => each.leavesStatus);
}

/** Whether working out a value can neither fail nor do anything. */
function cannotThrow(path: NodePath, within: AnswerScope): boolean {
  const { node } = path;
  if (node.type === 'Identifier') return node.name === 'undefined' || path.scope.hasBinding(node.name);
  if ('computed' in node && node.computed) return false;
  if (node.type === 'MemberExpression') {
    const isOfRequest = within.names[0] !== undefined && identifierOf(node.object) === within.names[0];
    return isOfRequest || isStatus(path) || (within.catchesErrors && isCatchParameter(childOf(path, 'object')));
  }
  const isHarmless =
    /Literal$|^(?:Object|Array|Logical|Conditional)Expression$|^(?:ObjectProperty|TemplateElement)$/.test(node.type) ||
    (node.type === 'BinaryExpression' && !node.operator.startsWith('in')) ||
    (node.type === 'SpreadElement' && path.parent.type === 'ObjectExpression') ||
    path.isUnaryExpression({ operator: '!' }) ||
    path.isOptionalMemberExpression({ optional: true });
  const operands = VISITOR_KEYS[node.type].filter((key) => key !== 'key' && key !== 'property');
  return (
    isHarmless &&
    operands.flatMap((key) => childOf<NodePath[]>(path, key)).every((each) => !each.node || cannotThrow(each, within))
  );
}
