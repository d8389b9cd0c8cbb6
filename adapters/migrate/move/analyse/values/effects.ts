// Detects side effects and unusual throws, which make some rewrites unsafe.
import { isBuiltin } from 'node:module';
import type { Node } from '@babel/types';
import { requiredBy } from '../../edit/declarations';
import { calleeName, contains, identifierOf } from '../../project/nodes';
import { PACKAGE, type Project } from '../../project/project';

/** Whether code only defines, imports or exports. `isQuiet` answers the same for an imported module. */
function isInert(node: Node | null | undefined, isQuiet: (name: string) => boolean): boolean {
  const all = (...nodes: (Node | null | undefined)[]): boolean => nodes.every((each) => isInert(each, isQuiet));
  if (!node || /Literal$|Function|^ObjectMethod|^Identifier|^EmptyStatement|^TS(?:Interface|TypeAlias)/.test(node.type))
    return node?.type !== 'TemplateLiteral' || all(...node.expressions);
  switch (node.type) {
    case 'ImportDeclaration':
      return node.importKind === 'type' || isQuiet(node.source.value);
    case 'ExportNamedDeclaration':
    case 'ExportAllDeclaration':
      return node.source ? isQuiet(node.source.value) : all('declaration' in node ? node.declaration : undefined);
    case 'ExportDefaultDeclaration':
      return all(node.declaration);
    case 'VariableDeclaration':
      return !node.kind.includes('using') && all(...node.declarations.map(({ init }) => init));
    case 'ExpressionStatement':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSExportAssignment':
      return all(node.expression);
    case 'AssignmentExpression':
      return contains(node.left, (each) => identifierOf(each) === 'exports') && all(node.right);
    case 'ObjectExpression':
      return all(...node.properties);
    case 'ObjectProperty':
      return !node.computed && all(node.value);
    default:
      return requiredBy(node) !== undefined && isQuiet(requiredBy(node)!);
  }
}

/** Whether importing a module is known to have no side effect that an app relies on. */
export function loadsQuietly(project: Project, name: string, from: string, seen = new Set<string>()): boolean {
  const file = project.resolve(name, from);
  if (file.startsWith(PACKAGE))
    return isBuiltin(name) || /^(?:express|express-async-handler|arbor-express(?:\/express)?)$/.test(name);
  if (seen.has(file)) return true;
  try {
    const isQuiet = (inner: string): boolean => loadsQuietly(project, inner, file, seen.add(file));
    return project.source(file).program.node.body.every((statement) => isInert(statement, isQuiet));
  } catch {
    return false;
  }
}

/** Whether code throws or rejects with a value that `next` would take as success, or as a signal like 'route'. */
export function throwsNonError(root: Node): boolean {
  const isNoError = (node: Node | undefined): boolean =>
    !node ||
    node.type === 'NullLiteral' ||
    identifierOf(node) === 'undefined' ||
    (node.type === 'UnaryExpression' && node.operator === 'void') ||
    ('value' in node && (!node.value || /^router?$/.test(String(node.value))));
  return contains(root, (node) =>
    node.type === 'ThrowStatement'
      ? isNoError(node.argument)
      : node.type === 'CallExpression' && calleeName({ node }) === 'reject' && isNoError(node.arguments[0]),
  );
}
