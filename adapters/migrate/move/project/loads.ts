// Works out which module a `require` or `import()` loads, even when its path is computed.
import { dirname, join, resolve, sep } from 'node:path';
import type { NodePath } from '@babel/traverse';
import { argumentsOf, calleeName, childOf, constantOf, identifierOf, withoutCasts } from './nodes';

const UNKNOWN = '\0';

/** The specifier that a call loads. If only the `start` of its path is known, that is absolute or empty. */
export function loadedBy(call: NodePath, file: string): { name: string } | { start: string } | undefined {
  const { node } = call;
  if (node.type !== 'CallExpression' || node.arguments.length === 0) return undefined;
  const callee = node.callee.type === 'Import' ? 'require' : calleeName(call);
  // Test tools load a module by such names as `requireActual`.
  const isByTool =
    /^(?:import|rewire)|quire/.test(callee) &&
    node.arguments[0].type === 'StringLiteral' &&
    node.arguments[0].value.startsWith('.');
  if (!isByTool && (callee !== 'require' || node.callee.type === 'MemberExpression')) return undefined;
  const name = valueOf(argumentsOf(call)[0], file, 0);
  if (!name.includes(UNKNOWN)) return { name };
  const [start] = name.split(UNKNOWN);
  return { start: /^[./]/.test(start) ? resolve(dirname(file), start) + (/[\\/]$/.test(start) ? sep : '') : '' };
}

/** The value of an expression, if it is a constant string defined in the same file. */
export function constantText(path: NodePath): string | undefined {
  const text = valueOf(path, undefined, 0);
  return text.includes(UNKNOWN) ? undefined : text;
}

function valueOf(given: NodePath, file: string | undefined, depth: number): string {
  const path = withoutCasts(given);
  const { node } = path;
  const of = (inner: NodePath): string => (depth > 8 ? UNKNOWN : valueOf(inner, file, depth + 1));
  if (node.type === 'StringLiteral') return node.value;
  if (node.type === 'BinaryExpression' && node.operator === '+')
    return of(childOf(path, 'left')) + of(childOf(path, 'right'));
  if (node.type === 'TemplateLiteral') {
    const parts = childOf<NodePath[]>(path, 'expressions').map(of);
    return node.quasis.map(({ value }, at) => value.cooked + (parts[at] ?? '')).join('');
  }
  if (identifierOf(node) === '__dirname' && file) return dirname(file);
  const value = constantOf(path);
  if (value) return of(value);
  const callee = node.type === 'CallExpression' ? calleeName(path) : '';
  return file && /^(?:join|resolve)$/.test(callee)
    ? join(...argumentsOf(path).map(of)).replace(/^(?=\w+(?:\/|$))/, './')
    : UNKNOWN;
}
