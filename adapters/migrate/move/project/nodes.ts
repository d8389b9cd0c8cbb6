// Small questions about the nodes of a tree.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';

/** The methods that declare a route. */
export const VERBS = /^(?:get|post|put|patch|delete|head|options|all)$/;

/** The name after a dot, or in brackets as a literal. */
export function keyOf(key: Node, isComputed: boolean | undefined): string | undefined {
  if (key.type === 'StringLiteral') return key.value;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

/** The name of the member that `path` is the object of, if it is one. */
export function memberOf(path: NodePath): string | undefined {
  const { parent } = path;
  const isObject =
    (parent.type === 'MemberExpression' || parent.type === 'OptionalMemberExpression') && path.key === 'object';
  return isObject ? keyOf(parent.property, parent.computed) : undefined;
}

/** The name of the method that `path` is a call of, or else the empty text. */
export function methodOf({ node }: NodePath): string {
  return (
    (node.type === 'CallExpression' &&
      node.callee.type === 'MemberExpression' &&
      keyOf(node.callee.property, node.callee.computed)) ||
    ''
  );
}

/** `path.get`. Its own types take the compiler seconds for each call on a path of any kind of node. */
export function childOf<Child = NodePath>(path: object, key: string): Child {
  return (path as { get(key: string): Child }).get(key);
}

const CAST = /^TS(?:As|Satisfies|NonNull)Expression$|^TSTypeAssertion$/;

/** An expression with the casts around it. */
export function withCasts(path: NodePath): NodePath {
  return path.parentPath && CAST.test(path.parent.type) ? withCasts(path.parentPath) : path;
}

/** An expression without them. */
export function withoutCasts(path: NodePath): NodePath {
  return CAST.test(path.type) ? withoutCasts(childOf(path, 'expression')) : path;
}

/** The type that a node is annotated with. */
export function annotationOf(node: Node | undefined, text: string): string | undefined {
  const { typeAnnotation: outer } = (node ?? {}) as { typeAnnotation?: Node | null };
  const type = outer?.type === 'TSTypeAnnotation' ? outer.typeAnnotation : outer;
  return type ? text.slice(type.start!, type.end!) : undefined;
}

/** The name of an identifier. */
export const identifierOf = (node: Node | null | undefined): string | undefined =>
  node?.type === 'Identifier' ? node.name : undefined;
