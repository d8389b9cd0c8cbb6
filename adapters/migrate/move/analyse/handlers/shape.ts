// What a function must be like, for an action to do the same.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node } from '@babel/types';
import { endOf, identifierOf, keyOf, startOf, walk } from '../../project/nodes';
import type { Source } from '../../project/source';
import { throwsNonError } from '../values/effects';
import { Left } from '../verdicts/reasons';

/** The names of `req`, `res` and `next`. */
export function checkShape(
  fn: NodePath<FunctionNode>,
  { hasComment }: Source,
  keepsThis: boolean,
): (string | undefined)[] {
  const { params, generator, body, start } = fn.node;
  const { kind = 'method', decorators } = fn.node as { kind?: string; decorators?: unknown[] };
  const isDecorated =
    fn.parentPath.isClassBody() &&
    Boolean(decorators?.length || (fn.parentPath.parent as { decorators?: unknown[] }).decorators?.length);
  if (kind !== 'method' || isDecorated) throw new Left('method');
  if (params.length > 3) throw new Left('middleware');
  const isPlain = params.every((each, at) =>
    each.type === 'Identifier'
      ? each.name !== 'this' && fn.scope.getOwnBinding(each.name)?.constant
      : at === 0 && each.type === 'ObjectPattern',
  );
  if (!isPlain || generator || fn.node.typeParameters || hasComment(start!, startOf(body)))
    throw new Left('parameters');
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

  const check = (root: Node, ownsThis: boolean, isTop: boolean): void =>
    walk(root, (node, parent, key) => {
      if (node !== root && /Function|Method$/.test(node.type)) {
        check(node, ownsThis && node.type === 'ArrowFunctionExpression', false);
        return false;
      }
      const name = key === 'property' || key === 'key' ? undefined : identifierOf(node);
      const cleansUp =
        node.type === 'TryStatement'
          ? node.finalizer
          : node.type === 'VariableDeclaration' && node.kind.includes('using');
      if (cleansUp && isTop) throw new Left('finally', { node });
      if (/^(?:ThisExpression|Super)$/.test(node.type) && ownsThis && !keepsThis && !fn.isArrowFunctionExpression())
        throw new Left('this', { node });
      if (name === 'eval' || (name === 'arguments' && ownsThis)) throw new Left('arguments', { node });
      // Express takes a thrown 'route' for a signal, and a thrown `null` for none.
      if (parent?.type === 'ThrowStatement' && throwsNonError(parent)) throw new Left('mayNotAnswer', { node });
    });
  check(fn.node, true, true);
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
  const isEarly = (each: NodePath): boolean => startOf(each.node) < endOf(node) || each.getFunctionParent() !== null;
  const early = references.find((each) => fn.parentPath.isExportDefaultDeclaration() || isEarly(each));
  if (early) throw new Left('hoisted', early);
  return true;
}
