// What a function must be like, for an action to do the same.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { keyOf } from '../project/nodes';
import type { Source } from '../project/source';
import { Left } from './reasons';

/** The names of `req`, `res` and `next`. */
export function checkShape(fn: NodePath<FunctionNode>, { hasComment }: Source): (string | undefined)[] {
  const { params, generator, body, start } = fn.node;
  if (fn.isClassMethod()) throw new Left('method');
  if (params.length > 3) throw new Left('middleware');
  const isPlain = params.every((each, at) =>
    each.type === 'Identifier'
      ? each.name !== 'this' && fn.scope.getOwnBinding(each.name)?.constant
      : at === 0 && each.type === 'ObjectPattern',
  );
  if (!isPlain || generator || fn.node.typeParameters || hasComment(start!, body.start!)) throw new Left('parameters');
  const [first] = params;
  if (
    first?.type === 'ObjectPattern' &&
    first.properties.some(
      (each) => each.type !== 'ObjectProperty' || /^(?:res|next)$/.test(keyOf(each.key, each.computed) ?? 'res'),
    )
  )
    throw new Left('reachesRes');
  if (fn.isFunctionExpression() && fn.node.id && fn.scope.getOwnBinding(fn.node.id.name)?.referenced)
    throw new Left('usedElsewhere');

  const isOwn = (path: NodePath): boolean =>
    path.findParent((each) => each === fn || (each.isFunction() && !each.isArrowFunctionExpression())) === fn;
  fn.traverse({
    enter(path) {
      if (path.isTryStatement() && path.node.finalizer && path.getFunctionParent() === fn) throw new Left('finally');
      if ((path.isThisExpression() || path.isSuper()) && isOwn(path) && !fn.isArrowFunctionExpression())
        throw new Left('this');
      if (
        path.isIdentifier() &&
        path.key !== 'property' &&
        path.key !== 'key' &&
        (path.node.name === 'eval' || (path.node.name === 'arguments' && isOwn(path)))
      )
        throw new Left('arguments');
      // Express takes a thrown 'route' for a signal.
      if (
        path.isThrowStatement() &&
        path.node.argument.type === 'StringLiteral' &&
        /^(?:router?|)$/.test(path.node.argument.value)
      )
        throw new Left('mayNotAnswer');
    },
  });
  return params.map((each) => (each.type === 'Identifier' ? each.name : undefined));
}

/** Throws unless a function declaration can be given to `toHandler`. Says whether it is then no longer hoisted. */
export function checkHoisting(fn: NodePath<FunctionNode>): boolean {
  const { node } = fn;
  if (node.type !== 'FunctionDeclaration') return false;
  const binding = node.id ? fn.parentPath.scope.getBinding(node.id.name) : undefined;
  const references = binding?.referencePaths.filter((each) => each.isIdentifier()) ?? [];
  if (binding && !binding.constant) throw new Left('usedElsewhere');
  if (!fn.parentPath.isExportDeclaration() && !references.some(({ parent }) => parent.type === 'ExportSpecifier'))
    return false;
  const isEarly = (each: NodePath): boolean =>
    each.parent.type !== 'ExportSpecifier' && (each.node.start! < node.end! || each.getFunctionParent() !== null);
  if (references.some((each) => fn.parentPath.isExportDefaultDeclaration() || isEarly(each))) throw new Left('hoisted');
  return true;
}
