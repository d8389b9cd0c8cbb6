// A promise chain whose last callbacks answer: `find().then((order) => res.json(order)).catch(next)`.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode } from '@babel/types';
import {
  argumentsOf,
  contains,
  identifierOf,
  isFunction,
  memberOf,
  methodOf,
  parentOf,
  receiverOf,
} from '../../project/nodes';

/** The end of such a chain. An answer in an earlier `then` is no part of it, as a later one would answer again. */
export interface Chain {
  /** Its last call. */
  call: NodePath<CallExpression>;
  /** The functions of its last `then`, and of a `catch` after that. */
  callbacks: NodePath<FunctionNode>[];
}

const isLink = (path: NodePath): boolean => /^(?:then|catch)$/.test(methodOf(path));

/** The chain that a function, or the name `next`, is one of the last arguments of. */
export function chainAround(argument: NodePath, next: string | undefined): Chain | undefined {
  let call = parentOf(argument);
  if (argument.listKey !== 'arguments' || !isLink(call)) return undefined;
  while (memberOf(call) !== undefined && isLink(parentOf(call, 2))) call = parentOf(call, 2);
  const then = methodOf(call) === 'catch' ? receiverOf(call) : call;
  const given = methodOf(then) === 'then' ? [...new Set([then, call])].flatMap(argumentsOf) : [];
  const isPlain = ({ node }: NodePath): boolean =>
    isFunction(node) && !node.generator && !contains(node, (each) => each.type === 'TryStatement' && each.finalizer);
  const callbacks = given.filter(isPlain) as NodePath<FunctionNode>[];
  const isWhole =
    given[0] === callbacks[0] && given.every((each) => isPlain(each) || (next && identifierOf(each.node) === next));
  return isWhole && given.includes(argument) ? { call: call as NodePath<CallExpression>, callbacks } : undefined;
}

/** The chains between a handler and a place in it, innermost first, or nothing if another kind of callback is between. */
export function chainsTo(path: NodePath, fn: NodePath, next: string | undefined): Chain[] | undefined {
  const inner = path.getFunctionParent();
  if (!inner || inner === fn) return [];
  const chain = chainAround(inner, next);
  const outer = chain && chainsTo(chain.call, fn, next);
  return outer && [chain, ...outer];
}
