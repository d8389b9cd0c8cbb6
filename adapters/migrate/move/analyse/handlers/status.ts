// Decides if `res.status(…)` can merge into a `Reply`. Express keeps the status even if computing the body throws.
import type { NodePath } from '@babel/traverse';
import { VISITOR_KEYS } from '../../../bundled/syntax';
import {
  argumentsOf,
  childOf,
  constantOf,
  contains,
  identifierOf,
  memberOf,
  methodOf,
  withoutCasts,
} from '../../project/nodes';
import { isCatchParameter } from '../values/conduct';
import type { Answer } from './answers';
import type { Within } from './forms';

/** The `status` call in a response chain, if it is safe to set the status only after the body is computed. */
export function statusToFold({ call, setters }: Answer, within: Within): NodePath | undefined {
  const set = setters.findLast((each) => methodOf(each) === 'status');
  const [status, ...more] = set ? argumentsOf(set) : [];
  if (!set || !status || more.length > 0 || !mayBeStatus(status)) return undefined;
  const later = setters.slice(setters.indexOf(set) + 1);
  const hasEffect = contains(status.node, ({ type }) => /Call|Await|Assignment|Update|New|Yield|Tagged/.test(type));
  if (hasEffect || later.some((each) => methodOf(each).startsWith('write'))) return undefined;
  // A 200 stands anyway, unless other code has left a status, or the answer follows one that has failed.
  const isFirstTry = call.findParent((each) => each.isCatchClause() || each.isFunction()) === within.fn;
  const standsAnyway =
    status.isNumericLiteral({ value: 200 }) &&
    isFirstTry &&
    !within.known.server.some(({ leavesStatus }) => leavesStatus);
  return standsAnyway || [...later, call].flatMap(argumentsOf).every((each) => cannotThrow(each, within))
    ? set
    : undefined;
}

/** Whether working out a value can neither fail nor do anything. */
function cannotThrow(path: NodePath, within: Within): boolean {
  const { node } = path;
  if (node.type === 'Identifier') return node.name === 'undefined' || path.scope.hasBinding(node.name);
  if ('computed' in node && node.computed) return false;
  if (node.type === 'MemberExpression') {
    const object = childOf(path, 'object');
    const owner =
      object.isMemberExpression() && /^(?:params|query)$/.test(memberOf(object.get('object')) ?? '')
        ? object.node.object
        : object.node;
    const isOfRequest = within.names[0] !== undefined && identifierOf(owner) === within.names[0];
    return isOfRequest || isConstant(path) || (within.catchesErrors && isCatchParameter(object));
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

/** Whether an expression is a number, or an entry of a table at the top of its file, such as `httpStatus.CREATED`. */
export function isConstant(path: NodePath): boolean {
  if (!path.isMemberExpression({ computed: false })) return path.isNumericLiteral();
  const table = path.scope.getBinding(identifierOf(path.node.object) ?? '');
  return Boolean(table?.constant && table.scope.path.isProgram() && /^[A-Z]/.test(memberOf(path.get('object')) ?? ''));
}

/** Whether an expression may be a status that `Reply` takes. */
export function mayBeStatus(path: NodePath): boolean {
  if (!path.isNumericLiteral()) return !path.isLiteral() && !path.isSpreadElement() && !path.isSequenceExpression();
  const { value } = path.node;
  return Number.isInteger(value) && value >= 200 && value <= 999;
}

/** Whether a status is never undefined. `res.status(undefined)` fails, but a `Reply` without a status is a 200. */
export function isSureStatus(given: NodePath, isTyped: boolean): boolean {
  const path = withoutCasts(given);
  const isSure = (key: string): boolean => isSureStatus(childOf(path, key), isTyped);
  if (path.isConditionalExpression()) return isSure('consequent') && isSure('alternate');
  if (path.isLogicalExpression()) return path.node.operator !== '&&' && isSure('right');
  const value = constantOf(path);
  if (value) return isSureStatus(value, isTyped);
  // The compiler has checked that it is a number, unless it comes from an error or a parameter, which may be `any`.
  const root = rootOf(path);
  const isChecked =
    isTyped && !isCatchParameter(root) && root.scope.getBinding(identifierOf(root.node) ?? '')?.kind !== 'param';
  return isChecked || isConstant(path);
}

const rootOf = (path: NodePath): NodePath =>
  /MemberExpression$/.test(path.type) ? rootOf(withoutCasts(childOf(path, 'object'))) : path;
