// Records where each value that a file reads flows to: a call, another variable or an export.
import type { NodePath } from '@babel/traverse';
import {
  argumentsOf,
  calleeName,
  childOf,
  endOf,
  isBind,
  isCalled,
  isOnlyTested,
  keyOf,
  memberOf,
  parentOf,
  positionOf,
  spanOf,
  startOf,
  withCasts,
  withoutCasts,
} from '../../project/nodes';
import type { Reader, Use, Wrapping } from './facts';
import { memberAt, nameOf, type Place } from './places';

/** Follows a variable, a `require` or a `this` through its members to what is done with it. */
export function readValue(reader: Reader, root: NodePath, result?: Place): void {
  const { places, module, routers } = reader;
  let path = withCasts(root);
  const isBound = (): boolean => memberOf(path) === 'bind' && isBind(parentOf(path, 2));
  const goesUp = (): boolean =>
    (memberOf(path) !== undefined && !isBound()) ||
    path.parent.type === 'AwaitExpression' ||
    (path.parent.type === 'NewExpression' && path.key === 'callee');
  while (goesUp()) path = withCasts(parentOf(path));
  const place = places.of(path) ?? (path === withCasts(root) ? result : undefined);
  if (!place) return;
  // The call of `bind` is followed as a value of its own.
  if (isBound()) return void module.bound.push(place);
  const { parent, key } = path;
  const isSet = parent.type === 'AssignmentExpression' && key === 'left';
  if (place.length > 1 && (isSet || /^(?:name|length|toString)$/.test(place.at(-1)!)))
    module.inspected.push(useOf(path, place.slice(0, -1)));
  if (
    isSet ||
    key === 'superClass' ||
    routers.has(withoutCasts(path).node) ||
    /^TS(?:TypeReference|TypeQuery|QualifiedName)/.test(parent.type)
  )
    return;

  const targets = places.takenBy(path).map((to): [Place, Place] => [place, to]);
  const pattern = parent.type === 'VariableDeclarator' && key === 'init' ? childOf(parentOf(path), 'id') : undefined;
  if (pattern?.isObjectPattern()) takeApart(reader, pattern, place);
  else if (targets.length > 0) module.aliases.push(...targets);
  else if (path.listKey === 'arguments') readArgument(reader, path, place);
  else if (!isCalled(path) && !isOnlyTested(path)) module.uses.push(useOf(path, place));
}

/** Follows a value into the call that it is an argument of. */
export function readArgument(reader: Reader, path: NodePath, place: Place): void {
  const { places, module } = reader;
  const call = parentOf(path);
  // A test's `expect(controller)` calls nothing.
  if (/^(?:expect|toBeInstanceOf)$/.test(calleeName(call))) return;
  const callee = places.of(childOf(call, isBind(call) ? 'callee.object' : 'callee'));
  // A method's `this` is its own object anyway.
  if (isBind(call) && callee && nameOf(callee.slice(0, -1)) === nameOf(place)) return;
  const use = useOf(path, place);
  if (!callee || argumentsOf(call).some((each) => each.isSpreadElement())) return void module.uses.push(use);
  const wrapping = isBind(call) ? undefined : wrappingOf(reader, path, place, callee);
  module.passed.push({ ...use, callee, index: isBind(call) ? 'this' : (path.key as number), wrapping });
}

function wrappingOf({ places }: Reader, path: NodePath, argument: Place, callee: Place): Wrapping | undefined {
  const call = parentOf(path);
  const { node } = call;
  const results = node.type === 'CallExpression' && node.arguments.length === 1 ? places.takenBy(call) : [];
  const isInline = withoutCasts(path).isFunction();
  if (node.type !== 'CallExpression' || results.length === 0) return undefined;
  const calleeSpan = { start: startOf(node), end: endOf(node.typeParameters ?? node.callee) };
  return {
    ...positionOf(call),
    callee,
    name: calleeName(call),
    argument,
    results,
    isInline,
    isListed: places.listed.has(node),
    hasTypeArguments: Boolean(node.typeParameters),
    spans: { call: spanOf(node), callee: calleeSpan, argument: spanOf(path.node) },
  };
}

const useOf = (path: NodePath, place: Place): Use => ({ ...positionOf(path), place });

/** Traces the fields of a destructuring pattern. */
export function takeApart(reader: Reader, pattern: NodePath, from: Place): void {
  const { places, module } = reader;
  if (pattern.isIdentifier()) reader.followed.add(pattern.node);
  if (pattern.isIdentifier()) return void module.aliases.push([from, places.of(pattern) ?? places.madeUp(pattern)]);
  if (!pattern.isObjectPattern()) return void module.uses.push(useOf(pattern, from));
  for (const field of pattern.get('properties')) {
    const key = field.isObjectProperty() ? keyOf(field.node.key, field.node.computed) : undefined;
    if (key === 'stack') module.stackReads.push(useOf(field, from));
    if (key === undefined) module.uses.push(useOf(pattern, from));
    else takeApart(reader, childOf(field, 'value'), memberAt(from, key));
  }
}

/** Follows an import or an export. */
export function readModuleSyntax({ places, module }: Reader, path: NodePath): void {
  const { node, parent } = path;
  const source = (parent as { source?: { value: string } | null }).source?.value;
  const alias = (from: Place, to: Place): number => module.aliases.push([from, to]);
  if (node.type === 'ImportSpecifier') alias(places.exported(node.imported, source), places.variable(node.local));
  else if (node.type === 'ImportDefaultSpecifier' || node.type === 'ImportNamespaceSpecifier')
    alias(places.exports(source), places.variable(node.local));
  else if (node.type === 'ExportAllDeclaration') alias(places.exports(node.source.value), places.exports());
  else if (node.type === 'ExportNamespaceSpecifier') alias(places.exports(source), places.exported(node.exported));
  else if (node.type === 'ExportSpecifier' && source)
    alias(places.exported(node.local, source), places.exported(node.exported));
  else if (node.type === 'TSImportEqualsDeclaration' && node.moduleReference.type === 'TSExternalModuleReference')
    alias(places.exports(node.moduleReference.expression.value), places.variable(node.id));
  else if (node.type === 'ExportNamedDeclaration' && node.declaration)
    for (const id of Object.values(childOf(path, 'declaration').getOuterBindingIdentifiers()))
      alias(places.variable(id), places.exported(id));
}
