// Small queries on Babel's AST, shared by the analysis and the rewrite.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Identifier, JSXIdentifier, Node } from '@babel/types';
import { VISITOR_KEYS } from '../../bundled/syntax';

/** The methods that declare a route. */
export const VERBS = /^(?:get|post|put|patch|delete|head|options|all)$/;

/** The methods that give the router or route which they were called on. */
export const CHAINING = /^(?:get|post|put|patch|delete|head|options|all|use|route|param|set|enable|disable)$/;

/** Whether a path is a call of a `CHAINING` method. */
export const isChaining = (path: NodePath): boolean => CHAINING.test(methodOf(path));

/** What a method is called on, without its casts. */
export const receiverOf = (call: NodePath): NodePath => withoutCasts(childOf(childOf(call, 'callee'), 'object'));

/** A list of handlers or paths, out of the arrays that it is written in. */
export function flattened(paths: NodePath[]): NodePath[] {
  return paths.flatMap((each) => (each.isArrayExpression() ? flattened(childOf<NodePath[]>(each, 'elements')) : each));
}

/** The name after a dot, or in brackets as a literal. */
export function keyOf(key: Node, isComputed: boolean | undefined): string | undefined {
  if (key.type === 'StringLiteral') return key.value;
  if (key.type === 'PrivateName') return `#${key.id.name}`;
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
export function methodOf({ node }: { node?: Node | null }): string {
  const callee = node?.type === 'CallExpression' ? node.callee : undefined;
  return (callee?.type === 'MemberExpression' && keyOf(callee.property, callee.computed)) || '';
}

/** `path.get` with simpler types. Babel's own take the compiler seconds per call on a generic `NodePath`. */
export function childOf<Child = NodePath>(path: object, key: string): Child {
  return (path as { get(key: string): Child }).get(key);
}

const CAST = /^TS(?:As|Satisfies|NonNull)Expression$|^TSTypeAssertion$/;

/** An expression with the casts around it. */
export function withCasts(path: NodePath): NodePath {
  return path.parentPath && CAST.test(path.parent.type) ? withCasts(path.parentPath) : path;
}

/** An expression without the casts around it. */
export function withoutCasts(path: NodePath): NodePath {
  return CAST.test(path.type ?? '') ? withoutCasts(childOf(path, 'expression')) : path;
}

/** The type that a node is annotated with. */
export function annotationOf(node: Node | undefined, text: string): string | undefined {
  const { typeAnnotation: outer } = (node ?? {}) as { typeAnnotation?: Node | null };
  const type = outer?.type === 'TSTypeAnnotation' ? outer.typeAnnotation : outer;
  return type ? textOf(type, text) : undefined;
}

/** What a variable was declared with, if nothing assigns to it. */
export function constantOf(path: NodePath): NodePath | undefined {
  const binding = path.scope.getBinding(identifierOf(path.node) ?? '');
  if (!binding?.constant || !binding.path.isVariableDeclarator()) return undefined;
  const { id, init } = binding.path.node;
  return id === binding.identifier && init ? childOf(binding.path, 'init') : undefined;
}

/** The name of the nearest declaration, member or export that has a value, or has the factory which returns it. */
export function holderName(path: NodePath): string | undefined {
  if (path.parent.type === 'ExportDefaultDeclaration') return 'default';
  const { id, key, left } = path.node as { id?: Node; key?: Node; left?: Node };
  const name = id ?? key ?? (left?.type === 'MemberExpression' ? left.property : left);
  if (name) return keyOf(name, false);
  return path.isProgram() || isChaining(path) ? undefined : holderName(parentOf(path));
}

/** The name of an identifier. */
export const identifierOf = (node: Node | null | undefined): string | undefined =>
  node?.type === 'Identifier' ? node.name : undefined;

/** Visits a node and its descendants, and skips a subtree if `visit` returns `false`. Much faster than `traverse`. */
export function walk(
  node: Node,
  visit: (node: Node, parent: Node | undefined, key: string) => unknown,
  parent?: Node,
  key = '',
): void {
  if (visit(node, parent, key) === false) return;
  for (const name of VISITOR_KEYS[node.type] ?? []) {
    const child = (node as unknown as Record<string, Node | (Node | null)[] | null>)[name];
    if (!Array.isArray(child)) {
      if (child) walk(child, visit, node, name);
    } else for (const each of child) if (each) walk(each, visit, node, name);
  }
}

/** Whether any node in a tree passes a test. */
export function contains(root: Node, test: (node: Node) => unknown): boolean {
  let isFound = false;
  walk(root, (node) => !(isFound ||= Boolean(test(node))));
  return isFound;
}

/** All nodes of a tree, but for what is inside the inner ones that `isClosed` picks. */
export function nodesIn(root: Node, isClosed?: (node: Node) => boolean): Node[] {
  const nodes: Node[] = [];
  walk(root, (node) => nodes.push(node) === 1 || !isClosed?.(node));
  return nodes;
}

/** Each name of a variable or a type in a tree, which a property's name is not. */
export function namesIn(root: Node): (Identifier | JSXIdentifier)[] {
  const names: (Identifier | JSXIdentifier)[] = [];
  walk(root, (node, parent, key) => {
    const isProperty = (key === 'property' || key === 'key') && !(parent as { computed?: boolean }).computed;
    const isOther = key === 'imported' || key === 'exported' || (key === 'right' && parent!.type === 'TSQualifiedName');
    if ((node.type === 'Identifier' || node.type === 'JSXIdentifier') && !isProperty && !isOther) names.push(node);
  });
  return names;
}

/** The text of a node. */
export const textOf = (node: Placed, text: string): string => text.slice(startOf(node), endOf(node));

/** Whether a path is what a call calls. */
export const isCalled = (path: NodePath): boolean => path.key === 'callee' && path.parent.type === 'CallExpression';

/** The arguments of a call. */
export const argumentsOf = (call: object): NodePath[] => childOf<NodePath[]>(call, 'arguments');

/** Whether a node is `fn.bind(owner)`, which fixes no argument. */
export const isBind = (path: NodePath): boolean => methodOf(path) === 'bind' && argumentsOf(path).length <= 1;

/** Whether an expression's value is only tested or dropped, and goes nowhere. */
export function isOnlyTested(given: NodePath): boolean {
  const { parent, parentPath, key } = withCasts(given);
  if (parent.type === 'LogicalExpression')
    return (key === 'left' && parent.operator === '&&') || isOnlyTested(parentPath!);
  return key === 'test' || /^(?:Unary|Binary)Expression$|^ExpressionStatement$/.test(parent.type);
}

/** The last name in what a call calls, or else the empty text. */
export const calleeName = ({ node }: { node: Node }): string =>
  ('callee' in node && identifierOf(node.callee)) || methodOf({ node });

/** Whether a node is a function, other than a method. */
export const isFunction = (node: Node | null | undefined): node is FunctionNode => /Function/.test(node?.type ?? '');

/** A stretch of a text. */
export interface Span {
  start: number;
  end: number;
}

/** A node, a comment or a span. Babel's types allow for nodes that were built by hand, and all of ours were parsed. */
type Placed = Pick<Node, 'start' | 'end'>;

/** Where a node starts in its text. */
export const startOf = ({ start }: Placed): number => start as number;

/** Where a node ends in its text. */
export const endOf = ({ end }: Placed): number => end as number;

/** Where a node is in its text. */
export const spanOf = (node: Placed): Span => ({ start: startOf(node), end: endOf(node) });

/** The line on which a node starts. */
export const lineOf = ({ loc }: Pick<Node, 'loc'>): number => loc?.start.line ?? 1;

/** A place in a file. */
export interface Position {
  file: string;
  line: number;
  start: number;
}

/** Where a node is in its project. */
export function positionOf({ node }: { node: Node }): Position {
  return { file: node.loc?.filename ?? '', line: lineOf(node), start: startOf(node) };
}

/** The path around a path, or `levels` further out. The program is its own parent. */
export function parentOf(path: NodePath, levels = 1): NodePath {
  return levels === 0 ? path : parentOf(path.parentPath ?? path, levels - 1);
}

/** Whether an expression stands in parentheses of its own. */
export const isParenthesized = ({ node }: NodePath): boolean => Boolean(node.extra?.parenthesized);

/** Where an expression is, with the parentheses around it. */
export function outerSpanOf({ node }: { node: Node }, text: string): Span {
  const start = (node.extra?.parenStart as number | undefined) ?? startOf(node);
  let end = endOf(node);
  for (const char of text.slice(start, startOf(node))) if (char === '(') end = text.indexOf(')', end) + 1;
  return { start, end };
}
