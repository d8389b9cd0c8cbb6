// What a function may do with a request, as far as its own text shows.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node } from '@babel/types';
import {
  argumentsOf,
  childOf,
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
  withoutCasts,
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
  if (params.length < 2) return !returnsOnlyAnswers(body);
  const next = params[2] && fn.scope.getOwnBinding(identifierOf(params[2]) ?? '');
  const givesError = (use: NodePath): boolean =>
    isCalled(use) &&
    argumentsOf(parentOf(use)).some((each, at) => at === 0 && (each.isNewExpression() || isCatchParameter(each)));
  return (params.length === 3 && !next?.referencePaths.every(givesError)) || contains(body, isHidden);
}

function returnsOnlyAnswers(body: Node): boolean {
  const isAnswer = (node: Node | null | undefined): boolean =>
    node?.type === 'CallExpression' &&
    node.callee.type === 'MemberExpression' &&
    isAnswering(identifierOf(node.callee.property));
  if (body.type !== 'BlockStatement') return isAnswer(body);
  const returned: (Node | null | undefined)[] = [];
  walk(body, (node) => !isFunction(node) && void (node.type === 'ReturnStatement' && returned.push(node.argument)));
  return returned.length > 0 && returned.every(isAnswer);
}

/** Whether a function changes the url or method of a request that it is given. */
export function reroutes(fn: NodePath<FunctionNode>): boolean {
  const isRouting = (name: string | undefined): boolean => name === 'url' || name === 'method';
  const requests = Object.values(fn.scope.bindings).filter(
    ({ kind, identifier }) =>
      kind === 'param' &&
      (/^_?req/i.test(identifier.name) || (identifier === fn.node.params[0] && fn.node.params.length === 3)),
  );
  return requests
    .flatMap(({ referencePaths }) => referencePaths.map(withCasts))
    .some((use) => {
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

/** Whether a member of any object is used to set a status, with no answer in the same chain of calls. */
export function leavesStatus(member: NodePath): boolean {
  const object = withoutCasts(childOf(member, 'object'));
  const name = memberOf(withCasts(object));
  if (name === 'statusCode')
    return member.key === 'left' && member.parentPath?.isAssignmentExpression() === true && !object.isThisExpression();
  let link = name === 'status' && isCalled(member) ? parentOf(member) : undefined;
  while (link && roleOf(memberOf(link)) === 'setter') link = parentOf(link, 2);
  return link !== undefined && !isAnswering(memberOf(link));
}
