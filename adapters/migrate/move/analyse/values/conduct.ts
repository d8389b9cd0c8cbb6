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
  nodesIn,
  parentOf,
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

/** `yes`: it is middleware that calls `next` with what is no error. `no`: it is seen never to. */
export type Passes = 'yes' | 'maybe' | 'no';

/** Whether a handler gives `next` anything but errors, or an action returns anything but answers. */
export function passesOn(fn: NodePath<FunctionNode>): Passes {
  const { params, body } = fn.node;
  function byUse(use: NodePath): Passes {
    const [given] = isCalled(use) ? argumentsOf(parentOf(use)) : [];
    if (!given) return methodOf(parentOf(use)) === 'catch' ? 'maybe' : 'yes';
    if (given.isNewExpression() || isCatchParameter(given)) return 'no';
    return /^(?:Call|Object)Expression$/.test(given.type) ? 'maybe' : 'yes';
  }
  const uses = params.length === 3 ? usesOf(fn, params[2]).map(byUse) : [];
  if (uses.includes('yes')) return 'yes';
  if (uses.includes('maybe') || params.length > 3 || params.slice(2).some((each) => !identifierOf(each)))
    return 'maybe';
  const isHidden = (node: Node): boolean =>
    identifierOf(node) === 'arguments' ||
    (node.type === 'MemberExpression' && keyOf(node.property, node.computed) === 'next');
  const returned = params.length < 2 ? returnedBy(body).map((node) => methodOf({ node })) : undefined;
  const isSeen = returned ? returned.length > 0 && returned.every(isAnswering) : !contains(body, isHidden);
  return isSeen && params.every(({ type }) => type !== 'RestElement') ? 'no' : 'maybe';
}

/** What a function returns. A `return` with no value gives nothing. */
export function returnedBy(body: Node): (Node | null | undefined)[] {
  if (body.type !== 'BlockStatement') return [body];
  return nodesIn(body, isFunction).flatMap((node) => (node.type === 'ReturnStatement' ? [node.argument] : []));
}

/** Whether an expression makes an object. */
export function isMade(node: Node | null | undefined): boolean {
  const isAssign = node?.type === 'CallExpression' && methodOf({ node }) === 'assign';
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

/** Skips the calls that return `res` again, such as `.status(201)`, and returns those and the rest of the chain. */
export function afterSetters(path: NodePath, setters: NodePath[] = []): { setters: NodePath[]; path: NodePath } {
  const isSetter = roleOf(memberOf(path)) === 'setter' && isCalled(parentOf(path));
  return isSetter ? afterSetters(parentOf(path, 2), [...setters, parentOf(path, 2)]) : { setters, path };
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
