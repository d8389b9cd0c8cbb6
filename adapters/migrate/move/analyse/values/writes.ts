// Records every write to a place. A write that can't be traced marks the place as unknown.
import type { Binding, NodePath } from '@babel/traverse';
import type { AssignmentExpression, Node } from '@babel/types';
import { childOf, flattened, identifierOf, keyOf, positionOf, withoutCasts } from '../../project/nodes';
import type { Reader } from './facts';
import type { Place, Places } from './places';

/** Notes the value of an expression at the places that it is put in. */
export function readWrite({ places, module }: Reader, path: NodePath): void {
  // A function is a definition, and a cast is what is inside it.
  if (path.isFunction() || withoutCasts(path) !== path) return;
  const holders = places.takenBy(path);
  const { node } = path;
  const isNothing = node.type === 'NullLiteral' || identifierOf(node) === 'undefined';
  if (holders.length === 0 || isNothing || places.valueOf(path)) return;
  const made = { ...positionOf(path), places: holders };
  if (node.type === 'StringLiteral' && node.value.startsWith('/')) {
    module.definitions.push({ kind: 'text', ...made, text: node.value });
  } else if (/^(?:Object|Array|Class)Expression$/.test(node.type)) {
    const elements = path.isArrayExpression() ? flattened([path]).filter((each) => each.node) : [];
    const items = elements.flatMap((each) => [placeOfItem(places, each)].filter((place) => place !== undefined));
    module.definitions.push({ kind: 'object', ...made, items });
    if (node.type === 'ObjectExpression' && node.properties.some(hasUnknownKey)) module.unknown.push(...holders);
  } else if (node.type !== 'AssignmentExpression' || node.operator !== '=' || !places.setBy(childOf(path, 'left'))) {
    module.unknown.push(...holders);
  }
}

function placeOfItem(places: Places, item: NodePath): Place | undefined {
  return item.isFunction()
    ? places.takenBy(item)[0]
    : places.valueOf(item.isSpreadElement() ? childOf(item, 'argument') : item);
}

/** Whether a member of an object or class may have any name. */
export function hasUnknownKey(member: Node): boolean {
  return 'key' in member && 'computed' in member && keyOf(member.key, member.computed) === undefined;
}

/** Notes the target of an assignment. Its value is followed as any other. */
export function readAssignment({ places, module }: Reader, path: NodePath<AssignmentExpression>): void {
  const place = places.setBy(path.get('left'));
  if (place && path.node.operator !== '=') module.unknown.push(place);
  if (place && place.length > 1) module.assigned.push({ ...positionOf(path), place });
}

/** Records a binding whose value isn't traced, such as one from a loop, an array pattern or a `catch`. */
export function readBinding({ module, places, followed }: Reader, binding: Binding): void {
  const isPlain = ({ node, parentPath }: NodePath): boolean =>
    node.type === 'VariableDeclarator'
      ? node.id.type === 'Identifier' && parentPath?.key !== 'left'
      : node.type === 'AssignmentExpression' && node.left.type === 'Identifier';
  const { identifier, path, kind, constantViolations } = binding;
  if (identifier.typeAnnotation) module.annotated.push(places.variable(identifier));
  const isDeclared = kind === 'module' || path.isFunction() || path.isClass() || isPlain(path);
  if (!(followed.has(identifier) || isDeclared) || !constantViolations.every(isPlain))
    module.unknown.push(places.variable(identifier));
}
