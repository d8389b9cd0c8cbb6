// Checks that a function's signature and declaration allow it to become an action.
import type { NodePath } from '@babel/traverse';
import type { Class as ClassNode, Function as FunctionNode, Node } from '@babel/types';
import { directivesAt, targetOf } from '../../project/directives';
import {
  contains,
  endOf,
  identifierOf,
  isFunction,
  keyOf,
  namesIn,
  nodesIn,
  parentOf,
  startOf,
} from '../../project/nodes';
import type { FileAst } from '../../project/source';
import { throwsNonError } from '../values/effects';
import { blocker, type Blocker } from './reasons';

/** The names of `req`, `res` and `next`, if a function has the shape of a handler. */
export function readShape(
  fn: NodePath<FunctionNode>,
  source: FileAst,
  keepsThis: boolean,
): (string | undefined)[] | Blocker {
  const { params, generator, body } = fn.node;
  const { kind = 'method', decorators } = fn.node as { kind?: string; decorators?: unknown[] };
  const isDecorated =
    fn.parentPath.isClassBody() &&
    Boolean(decorators?.length || (fn.parentPath.parent as { decorators?: unknown[] }).decorators?.length);
  if (kind !== 'method' || isDecorated) return blocker('method', fn);
  if (params.length > 3) return blocker('middleware', fn);
  const isPlain = params.every((each, at) =>
    each.type === 'Identifier'
      ? each.name !== 'this' && fn.scope.getOwnBinding(each.name)?.constant
      : at === 0 && each.type === 'ObjectPattern',
  );
  if (!isPlain || generator || fn.node.typeParameters) return blocker('parameters', fn);
  const start = startOf(fn.node);
  if (source.hasComment(start, startOf(body))) return blocker('comment', fn);
  // It would be for the call of `toHandler`, which coverage tools pass over.
  const isMarked =
    fn.inList &&
    fn.isExpression() &&
    directivesAt(source, { start, end: start }).some((each) => targetOf(each) === 'node');
  if (isMarked) return blocker('directive', fn);
  const [first] = params;
  if (
    first?.type === 'ObjectPattern' &&
    first.properties.some(
      (each) => each.type !== 'ObjectProperty' || /^(?:res|next)$/.test(keyOf(each.key, each.computed) ?? 'res'),
    )
  )
    return blocker('reachesRes', fn);
  if (fn.isFunctionExpression() && fn.node.id && fn.scope.getOwnBinding(fn.node.id.name)?.referenced)
    return blocker('usedElsewhere', fn);

  const losesThis = !keepsThis && !fn.isArrowFunctionExpression() && !fn.isClassMethod();
  return problemIn(fn.node, losesThis) ?? params.map(identifierOf);
}

/** What a function does that would mean something else in an action. */
function problemIn(fn: FunctionNode, losesThis: boolean): Blocker | undefined {
  const own = nodesIn(fn, (node) => /Function|Method$/.test(node.type));
  const cleanUp = own.find(
    (node) => ('finalizer' in node && node.finalizer) || ('declarations' in node && node.kind.includes('using')),
  );
  if (cleanUp) return blocker('finally', { node: cleanUp });
  const sharingThis = new Set(nodesIn(fn, (node) => /^Function|Method$/.test(node.type)));
  const self = losesThis && [...sharingThis].find(({ type }) => type === 'ThisExpression' || type === 'Super');
  if (self) return blocker('this', { node: self });
  const hidden = namesIn(fn).find(
    (node) => node.name === 'eval' || (node.name === 'arguments' && sharingThis.has(node)),
  );
  if (hidden) return blocker('arguments', { node: hidden });
  // Express takes a thrown 'route' for a signal, and a thrown `null` for none.
  const signal = nodesIn(fn).find((node) => node.type === 'ThrowStatement' && throwsNonError(node));
  return signal && blocker('mayNotAnswer', { node: signal });
}

/** Whether a function is no longer hoisted once it is given to `toHandler`, if it can be given at all. */
export function readHoisting(fn: NodePath<FunctionNode>): boolean | Blocker {
  const { node } = fn;
  if (node.type !== 'FunctionDeclaration') return false;
  const binding = node.id ? fn.parentPath.scope.getBinding(node.id.name) : undefined;
  const references = binding?.referencePaths.filter((each) => each.isIdentifier()) ?? [];
  if (binding && !binding.constant) return blocker('usedElsewhere', fn);
  if (!fn.parentPath.isExportDeclaration() && !references.some(({ parent }) => parent.type === 'ExportSpecifier'))
    return false;
  const isEarly = (each: NodePath): boolean => startOf(each.node) < endOf(node) || each.getFunctionParent() !== null;
  const early = references.find((each) => fn.parentPath.isExportDefaultDeclaration() || isEarly(each));
  if (early) return blocker('hoisted', early);
  return true;
}

/** Whether a method's class says that it implements an interface. */
export function implementsInterface(method: NodePath): boolean {
  return Boolean((parentOf(method, 2).node as ClassNode).implements?.length);
}

/** Whether a method can become a property, which is set only after `super()` and the properties above it. */
export function canBeProperty(method: NodePath): boolean {
  const { superClass, body } = parentOf(method, 2).node as ClassNode;
  const usesThis = (member: Node): boolean =>
    'value' in member &&
    member.type.endsWith('Property') &&
    !isFunction(member.value as Node) &&
    contains(member, ({ type }) => type === 'ThisExpression');
  const isOverloaded = body.body.some(({ type }) => type === 'TSDeclareMethod');
  return (
    !superClass && !isOverloaded && !body.body.some((each) => startOf(each) < startOf(method.node) && usesThis(each))
  );
}
