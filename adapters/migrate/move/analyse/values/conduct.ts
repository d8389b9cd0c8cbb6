// Checks what a function may do with a request, such as respond or call `next`, from its own AST alone.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node } from '@babel/types';
import {
  argumentsOf,
  contains,
  identifierOf,
  isCalled,
  isFunction,
  keyOf,
  memberOf,
  methodOf,
  parentOf,
  walk,
  withCasts,
} from '../../project/nodes';
import { isAnswering, roleOf } from './res-methods';

/** Whether a name is what a `catch` was given, that of a `try` or of a promise. */
export function isCatchParameter(path: NodePath): boolean {
  const binding = path.scope.getBinding(identifierOf(path.node) ?? '');
  if (!binding?.constant) return false;
  const isOfPromise = binding.path.node === binding.identifier && methodOf(parentOf(binding.path, 2)) === 'catch';
  return isOfPromise || (binding.path.node as { param?: Node }).param === binding.identifier;
}

/** False only if a handler gives `next` nothing but errors, or an action returns nothing but answers. */
export function mayPassOn(fn: NodePath<FunctionNode>): boolean {
  const { params, body } = fn.node;
  const isHidden = (node: Node): boolean =>
    identifierOf(node) === 'arguments' ||
    (node.type === 'MemberExpression' && keyOf(node.property, node.computed) === 'next');
  if (params.length > 3 || params.some(({ type }) => type === 'RestElement')) return true;
  if (params.length < 2) return returnedBy(body).length === 0 || !returnedBy(body).map(calledMethod).every(isAnswering);
  const next = params[2] && fn.scope.getOwnBinding(identifierOf(params[2]) ?? '');
  const givesError = (use: NodePath): boolean =>
    isCalled(use) &&
    argumentsOf(parentOf(use)).some((each, at) => at === 0 && (each.isNewExpression() || isCatchParameter(each)));
  return (params.length === 3 && !next?.referencePaths.every(givesError)) || contains(body, isHidden);
}

/** What a function returns. A `return` with no value gives nothing. */
function returnedBy(body: Node): (Node | null | undefined)[] {
  if (body.type !== 'BlockStatement') return [body];
  const returned: (Node | null | undefined)[] = [];
  walk(body, (node) => !isFunction(node) && void (node.type === 'ReturnStatement' && returned.push(node.argument)));
  return returned;
}

const calledMethod = (node: Node | null | undefined): string | undefined =>
  node?.type === 'CallExpression' && node.callee.type === 'MemberExpression'
    ? identifierOf(node.callee.property)
    : undefined;

/** Whether an expression makes an object. */
export function isMade(node: Node | null | undefined): boolean {
  const isAssign = node?.type === 'CallExpression' && calledMethod(node) === 'assign';
  return isAssign ? isMade(node.arguments[0]) : /^(?:New|Object)Expression$/.test(node?.type ?? '');
}

/** Whether a function is sure to return such an object. */
export function makesObject({ node: { body, async } }: NodePath<FunctionNode>): boolean {
  const endsInReturn = body.type !== 'BlockStatement' || body.body.at(-1)?.type === 'ReturnStatement';
  return !async && endsInReturn && returnedBy(body).every(isMade);
}

/** Where a function reads a parameter. */
export const usesOf = (fn: NodePath, parameter: Node | undefined): NodePath[] =>
  fn.scope.getOwnBinding(identifierOf(parameter) ?? '')?.referencePaths.map(withCasts) ?? [];

/** Whether a function uses a parameter as a response, or passes it to another function. */
export function answersBy(fn: NodePath, parameter: Node | undefined): boolean {
  return usesOf(fn, parameter).some((use) => use.listKey === 'arguments' || roleOf(memberOf(use)));
}

/** Whether a function sets the `url` or `method` of a parameter. */
export function reroutes(fn: NodePath, parameter: Node): boolean {
  const isRouting = (name: string | undefined): boolean => name === 'url' || name === 'method';
  return usesOf(fn, parameter).some((use) => {
    if (isRouting(memberOf(use)))
      return parentOf(use).key === 'left' && parentOf(use).parent.type === 'AssignmentExpression';
    const isChanged = use.key === 0 && /^(?:assign|defineProperty)$/.test(methodOf(parentOf(use)));
    return isChanged && contains(use.parent, (node) => isRouting(keyOf(node, false)));
  });
}

/** Whether a function is middleware that may call `next` with no error. */
export function letsThrough(fn: NodePath<FunctionNode>): boolean {
  const { params } = fn.node;
  const next = params.length === 3 ? fn.scope.getOwnBinding(identifierOf(params[2]) ?? '') : undefined;
  const givesError = (use: NodePath): boolean => {
    const [given] = isCalled(use) ? argumentsOf(parentOf(use)) : [];
    return given
      ? /^(?:New|Call|Object)Expression$/.test(given.type) || isCatchParameter(given)
      : methodOf(parentOf(use)) === 'catch';
  };
  return Boolean(next && !next.referencePaths.every(givesError));
}

/** Skips the calls that return `res` again, such as `.status(201)`, and returns the rest of the chain. */
export function afterSetters(res: NodePath): NodePath {
  return roleOf(memberOf(res)) === 'setter' && isCalled(parentOf(res)) ? afterSetters(parentOf(res, 2)) : res;
}
