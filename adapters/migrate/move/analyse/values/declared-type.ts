// The types that a function has been given.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node } from '@babel/types';
import { annotationOf, isChaining, isFunction, keyOf, parentOf, textOf, walk, withCasts } from '../../project/nodes';
import { parseTree } from '../../project/source';

/** Middleware that `gives` Express's types a body, a query or locals to infer. A `generic` one's depend on its call. */
export type Typing = 'gives' | 'generic';

/** Whether the handlers that are written behind a function get types from it. */
export function typingOf(fn: NodePath<FunctionNode>, text: string): Typing | undefined {
  const [req, res] = fn.node.params.map((each) => annotationOf(each, text));
  const gives = (type: string | undefined, from: number): boolean => typeArgumentsOf(type).slice(from).some(isTelling);
  if (!gives(req, 2) && !gives(res, 1) && !gives(declaredType(fn, text)?.type, 2)) return undefined;
  return fn.getFunctionParent()?.node.typeParameters ? 'generic' : 'gives';
}

/** Whether a type checks anything. */
export const isTelling = (type: string): boolean =>
  !/^(?:any|unknown|never|object|\{\}|Record<string, any>)$/.test(type);

/** The arguments of a type such as `Response<Order, Locals>`. */
export function typeArgumentsOf(type = ''): string[] {
  if (!/^[\w.]+<[^]*>$/.test(type)) return [];
  const text = `type A = ${type}`;
  const [alias] = parseTree('type.ts', text).program.body;
  const given =
    alias.type === 'TSTypeAliasDeclaration' &&
    alias.typeAnnotation.type === 'TSTypeReference' &&
    alias.typeAnnotation.typeParameters;
  return given ? given.params.map((each) => textOf(each, text)) : [];
}

/** The type that a function gets from its cast, its variable, its factory or its object. */
export function declaredType(
  own: NodePath<FunctionNode>,
  text: string,
): { type: string; annotation?: Node } | undefined {
  // A wrapper that goes stood between the function and its type.
  const fn = (
    own.key === 0 && own.parentPath.isCallExpression() && !isChaining(own.parentPath) ? own.parentPath : own
  ) as NodePath;
  const typed = (path: NodePath): Node =>
    withCasts(path) !== path
      ? withCasts(path).node
      : path.parent.type === 'VariableDeclarator'
        ? path.parent.id
        : path.parent;
  const type = fn.isMethod() || fn.isDeclaration() ? undefined : annotationOf(typed(fn), text);
  const { typeAnnotation } = typed(fn) as { typeAnnotation?: Node };
  if (type) return { type, annotation: typeAnnotation?.type === 'TSTypeAnnotation' ? typeAnnotation : undefined };
  const isReturned = fn.key === 'body' || fn.parent.type === 'ReturnStatement';
  const factory = isReturned ? fn.getFunctionParent()?.node : undefined;
  const returned = factory?.returnType as (Node & { typeAnnotation: Node }) | undefined;
  if (factory && returned) {
    let returns = 0;
    walk(factory.body, (node) => !isFunction(node) && void (returns += Number(node.type === 'ReturnStatement')));
    return {
      type: textOf(returned.typeAnnotation, text),
      annotation: returns <= 1 && !factory.async ? returned : undefined,
    };
  }
  const member = fn.isObjectMethod() ? fn : parentOf(fn);
  if (!member.isObjectMember()) return undefined;
  const [holder, key] = [annotationOf(typed(member.parentPath), text), keyOf(member.node.key, member.node.computed)];
  return holder && holder !== 'const' && key ? { type: `${holder}['${key}']` } : undefined;
}
