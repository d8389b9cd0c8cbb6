// Reads the TypeScript types declared for a handler, so that its action can keep them.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node, TSTypeAnnotation } from '@babel/types';
import { annotationOf, identifierOf, isChaining, keyOf, parentOf, textOf, withCasts } from '../../project/nodes';
import { parseTree } from '../../project/source';
import { returnedBy } from './conduct';

/** `gives`: middleware from which Express infers a body, query or locals. `generic`: they depend on its call. */
export type Typing = 'gives' | 'generic';

/** Whether the handlers after a middleware function infer types from it. */
export function typingOf(fn: NodePath<FunctionNode>, text: string): Typing | undefined {
  const [req, res] = fn.node.params.map((each) => annotationOf(each, text));
  const gives = (type: string | undefined, from: number): boolean => typeArgumentsOf(type).slice(from).some(isSpecific);
  if (!gives(req, 2) && !gives(res, 1) && !gives(declaredType(fn, text)?.type, 2)) return undefined;
  return fn.getFunctionParent()?.node.typeParameters ? 'generic' : 'gives';
}

/** Whether a type is specific enough to check anything, unlike `any` or `object`. */
export const isSpecific = (type: string): boolean =>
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

/** A function's type from its cast, variable, factory or object, and the annotations that only declare it. */
export function declaredType(
  own: NodePath<FunctionNode>,
  text: string,
): { type: string; annotations: Node[] } | undefined {
  // A wrapper that goes stood between the function and its type.
  const isWrapped = own.key === 0 && own.parentPath.isCallExpression() && !isChaining(own.parentPath);
  const fn = (isWrapped ? own.parentPath : own) as NodePath;
  const holder = fn.isMethod() || fn.isDeclaration() ? undefined : typedNodeOf(fn);
  const { typeAnnotation } = (holder ?? {}) as { typeAnnotation?: Node };
  const factory = factoryOf(fn);
  const returned = factory?.returnType ?? undefined;
  const type = annotationOf(holder, text) ?? (returned && annotationOf({ typeAnnotation: returned } as Node, text));
  if (type) {
    const isAllOfResult = factory && returnedBy(factory.body).length === 1 && !factory.async;
    const all = [typeAnnotation, isAllOfResult ? returned : undefined];
    return { type, annotations: all.filter((each): each is TSTypeAnnotation => each?.type === 'TSTypeAnnotation') };
  }
  const member = fn.isObjectMethod() ? fn : parentOf(fn);
  if (!member.isObjectMember()) return undefined;
  const [whole, key] = [
    annotationOf(typedNodeOf(member.parentPath), text),
    keyOf(member.node.key, member.node.computed),
  ];
  if (!whole || whole === 'const' || !key) return undefined;
  return { type: (whole.startsWith('Record<') && typeArgumentsOf(whole)[1]) || `${whole}['${key}']`, annotations: [] };
}

function typedNodeOf(path: NodePath): Node {
  if (withCasts(path) !== path) return withCasts(path).node;
  return path.parent.type === 'VariableDeclarator' ? path.parent.id : path.parent;
}

/** The function that returns another, at once or by a variable that has no other use. */
function factoryOf(fn: NodePath): FunctionNode | undefined {
  const name = fn.parent.type === 'VariableDeclarator' ? identifierOf(fn.parent.id) : undefined;
  const [use, ...more] = name ? (parentOf(fn).scope.getBinding(name)?.referencePaths ?? []) : [fn];
  const isReturned = use && more.length === 0 && (use.key === 'body' || use.parent.type === 'ReturnStatement');
  return isReturned ? use.getFunctionParent()?.node : undefined;
}
