// Records how values flow through classes, parameters and `this`.
import type { NodePath } from '@babel/traverse';
import type { Class as ClassNode, Function as FunctionNode, Node } from '@babel/types';
import { childOf, contains, identifierOf, parentOf } from '../../project/nodes';
import type { Reader } from './facts';
import { memberNameIn, type Place } from './places';
import { takeApart } from './reads';
import { hasUnknownKey } from './writes';

/** An instance is its class's `this`, and its parent's too. It has its parent's members. */
export function readClass({ places, module }: Reader, path: NodePath): void {
  const own = places.ofClass(path);
  module.aliases.push([
    [...own, '@new'],
    [...own, '@this'],
  ]);
  for (const holder of places.takenBy(path)) if (holder[0] !== own[0]) module.aliases.push([own, holder]);
  const { body, decorators } = path.node as ClassNode;
  if (decorators?.length || body.body.some((member) => hasUnknownKey(member) && !isSymbolKeyed(member)))
    module.unknown.push(own);
  const parent = childOf(path, 'superClass').node && places.of(childOf(path, 'superClass'));
  if (!parent) return;
  module.aliases.push(
    [parent, own],
    [
      [...own, '@this'],
      [...parent, '@this'],
    ],
  );
}

const isSymbolKeyed = (member: Node): boolean =>
  'key' in member && contains(member.key, (node) => identifierOf(node) === 'Symbol');

/** The place of a function's `this`, if it may use that. Outside a class, it is whatever holds the function. */
export function readThis({ places, module }: Reader, fn: NodePath<FunctionNode>, holders: Place[]): Place | undefined {
  if (fn.isArrowFunctionExpression() || !contains(fn.node, ({ type }) => type === 'ThisExpression')) return undefined;
  const own = places.thisIn(fn);
  if (fn.parentPath.isClassBody()) return own;
  const made = [own[0], '@new'];
  module.aliases.push([made, own]);
  for (const holder of holders) {
    const object = memberNameIn(holder) === holder.at(-1) ? holder.slice(0, -1) : undefined;
    if (object) module.aliases.push([object, own], [made, object]);
    else module.aliases.push([made, [...holder, '@new']]);
  }
  return own;
}

/** The place that an argument goes to. */
export function readParameter(reader: Reader, given: NodePath): Place | undefined {
  const { places, module } = reader;
  const inner = given.isTSParameterProperty() ? childOf(given, 'parameter') : given;
  const path = inner.isAssignmentPattern() ? childOf(inner, 'left') : inner;
  if (path.isObjectPattern()) takeApart(reader, path, places.madeUp(path));
  if (path.node.type !== 'Identifier') return path.isObjectPattern() ? places.madeUp(path) : undefined;
  const place = places.variable(path.node);
  // A parameter with a default value is left unknown.
  if (path === inner) reader.followed.add(path.node);
  if (inner !== given) module.aliases.push([place, [...places.ofClass(parentOf(given, 3)), '@new', path.node.name]]);
  return place;
}
