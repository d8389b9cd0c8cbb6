import type { NodePath } from '@babel/traverse';
import type { TryStatement } from '@babel/types';
import { identifierOf, withoutCasts } from '../project/nodes';
import type { Answer } from './answers';
import { onlyForwards } from './wrappers';

/** The `try` around an answer, if its `catch` only forwards and its block can take its place. */
export function vanishingTry(
  { call, method }: Answer,
  fn: NodePath,
  hasComment: (start: number, end: number) => boolean,
): NodePath<TryStatement> | undefined {
  const statement = call.findParent((each) => each.isCatchClause() || each === fn)?.parentPath;
  if (method !== 'next' || !statement?.isTryStatement() || statement.parentPath.parentPath !== fn) return undefined;
  const { block, start, end } = statement.node;
  if (!onlyForwards(statement.node, identifierOf(withoutCasts(call.get('callee')).node)) || block.body.length === 0)
    return undefined;
  if (hasComment(start!, block.start!) || hasComment(block.end!, end!)) return undefined;
  // Its variables join the handler's own, and must hide none.
  const own = Object.keys(statement.get('block').scope.bindings);
  let clashes = false;
  fn.traverse({
    Identifier({ node, key }) {
      const isOutside = node.start! < start! || node.start! > end!;
      clashes ||= isOutside && key !== 'property' && own.includes(node.name);
    },
  });
  return clashes ? undefined : statement;
}
