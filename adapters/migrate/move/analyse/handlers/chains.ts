// Recognises promise chains that end by responding: `find().then((order) => res.json(order)).catch(next)`.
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

/** The end of a promise chain. An earlier `then` is excluded: if it responded, a later one would respond again. */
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

/** The promise chains around a node in a handler, innermost first. `undefined` if another callback is around it. */
export function chainsTo(path: NodePath, fn: NodePath, next: string | undefined): Chain[] | undefined {
  const inner = path.getFunctionParent();
  if (!inner || inner === fn) return [];
  const chain = chainAround(inner, next);
  const outer = chain && chainsTo(chain.call, fn, next);
  return outer && [chain, ...outer];
}
