// `res.status(404)` is set before the answer's value is worked out, and stays on an error that this throws.
import type { NodePath } from '@babel/traverse';
import { argumentsOf, childOf, constantOf, contains, identifierOf, methodOf, withoutCasts } from '../../project/nodes';
import { isCatchParameter } from '../values/conduct';
import type { Answer } from './answers';
import { cannotThrow, isConstant } from './cannot-throw';
import type { Within } from './forms';

/** The call of `status` in an answer's chain, if no client can tell when it is made only once the value is there. */
export function statusToFold({ call, setters }: Answer, within: Within): NodePath | undefined {
  const set = setters.findLast((each) => methodOf(each) === 'status');
  const [status, ...more] = set ? argumentsOf(set) : [];
  if (!set || !status || more.length > 0 || !mayBeStatus(status)) return undefined;
  const later = setters.slice(setters.indexOf(set) + 1);
  const hasEffect = contains(status.node, ({ type }) => /Call|Await|Assignment|Update|New|Yield|Tagged/.test(type));
  if (hasEffect || later.some((each) => methodOf(each).startsWith('write'))) return undefined;
  // A 200 stands anyway, unless other code has left a status, or the answer follows one that has failed.
  const isFirstTry = call.findParent((each) => each.isCatchClause() || each.isFunction()) === within.fn;
  const standsAnyway = status.isNumericLiteral({ value: 200 }) && isFirstTry && !within.mayFindStatus;
  return standsAnyway || [...later, call].flatMap(argumentsOf).every((each) => cannotThrow(each, within))
    ? set
    : undefined;
}

/** Whether an expression may be a status that `Reply` takes. */
export function mayBeStatus(path: NodePath): boolean {
  if (!path.isNumericLiteral()) return !path.isLiteral() && !path.isSpreadElement() && !path.isSequenceExpression();
  const { value } = path.node;
  return Number.isInteger(value) && value >= 200 && value <= 999;
}

/** Whether a status is sure to be there. `res.status(undefined)` fails, but a `Reply` without one is a 200. */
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
