// What is known of the expression that gives a status.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import { childOf, contains, identifierOf, keyOf, withoutCasts } from '../../project/nodes';
import { isCatchParameter } from '../values/conduct';

/** The number that a status is written as. */
export const literalOf = ({ node }: NodePath): number | undefined =>
  node.type === 'NumericLiteral' ? node.value : undefined;

/** Whether an expression may be a status that `Reply` takes. */
export function mayBeStatus(path: NodePath): boolean {
  const status = literalOf(path);
  if (status === undefined) return !path.isLiteral() && !path.isSpreadElement() && !path.isSequenceExpression();
  return Number.isInteger(status) && status >= 200 && status <= 999;
}

/** Whether a status is sure to be there. `res.status(undefined)` fails, but a `Reply` without one is a 200. */
export function isSureStatus(given: NodePath, isTyped: boolean): boolean {
  const path = withoutCasts(given);
  const isSure = (key: string, from = path): boolean => isSureStatus(childOf(from, key), isTyped);
  if (path.isConditionalExpression()) return isSure('consequent') && isSure('alternate');
  if (path.isLogicalExpression()) return path.node.operator !== '&&' && isSure('right');
  if (path.isNumericLiteral() || isConstant(path)) return true;
  const root = rootOf(path);
  const binding = root === path ? path.scope.getBinding(identifierOf(path.node) ?? '') : undefined;
  const isSet = (each: NodePath): boolean =>
    each.isVariableDeclarator()
      ? each.node.id.type === 'Identifier' && Boolean(each.node.init) && isSure('init', each)
      : each.isAssignmentExpression({ operator: '=' }) &&
        !contains(each.node.right, (node) => identifierOf(node) === binding?.identifier.name) &&
        isSure('right', each);
  if (binding && [binding.path, ...binding.constantViolations].every(isSet)) return true;
  return isTyped && !isCatchParameter(root) && root.scope.getBinding(identifierOf(root.node) ?? '')?.kind !== 'param';
}

/** The name of a variable, or of the last member in a chain. */
export const lastNameOf = (node: Node): string =>
  (node.type === 'MemberExpression' ? keyOf(node.property, node.computed) : identifierOf(node)) ?? '';

const rootOf = (path: NodePath): NodePath =>
  /MemberExpression$/.test(path.type) ? rootOf(withoutCasts(childOf(path, 'object'))) : path;

/** Whether an expression is a number, or a constant of its module such as `httpStatus.CREATED`. */
export function isConstant(path: NodePath): boolean {
  const binding = path.scope.getBinding(identifierOf(rootOf(path).node) ?? '');
  return (
    path.isNumericLiteral() ||
    Boolean(/^[A-Z]/.test(lastNameOf(path.node)) && binding?.constant && binding.scope.path.isProgram())
  );
}
