import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { Left } from './reasons';
import type { Context } from './rewrite';
import type { Edit } from './source';

/** Gives the function its one parameter, and puts it in `toHandler`. */
export function putInToHandler(
  fn: NodePath<FunctionNode>,
  bundle: string,
  types: string,
  { text, header }: Context,
  wrapper: NodePath | undefined,
): { edits: Edit[]; usesBundleType: boolean; losesHoisting: boolean } {
  const { node } = fn;
  const [start, end] = [node.start!, node.end!];
  const bodyStart = (node.body.extra?.parenStart as number | undefined) ?? node.body.start!;
  const async = node.async ? 'async ' : '';
  const open = `${header.names.toHandler}${types}(`;
  const around = (from: number, to: number, before = open): Edit[] => [
    { start: from, end: from, text: before, isSite: true },
    { start: to, end: to, text: ')' },
  ];
  const asArrow = (lead: string, close: string): Edit[] => [
    { start, end: bodyStart, text: `${lead}${open}${async}(${bundle}) => `, isSite: true },
    { start: end, end, text: close },
  ];
  const signature = (parameter: string): Edit => {
    const from = node.type === 'ArrowFunctionExpression' ? start : text.indexOf('(', start);
    const to = node.type === 'ArrowFunctionExpression' ? text.lastIndexOf('=>', bodyStart) : bodyStart;
    const gap = /\s*$/.exec(text.slice(from, to))![0];
    return {
      start: from,
      end: to,
      text: `${node.type === 'ArrowFunctionExpression' ? async : ''}(${parameter})${gap}`,
    };
  };
  const plain = { usesBundleType: false, losesHoisting: false };

  if (node.type === 'ObjectMethod')
    return { ...plain, edits: asArrow(`${text.slice(node.key.start!, node.key.end!)}: `, ')') };
  if (node.type !== 'FunctionDeclaration') {
    const { callee } = (wrapper?.node ?? {}) as { callee?: NodePath['node'] };
    const outside = callee
      ? [{ start: callee.start!, end: callee.end!, text: open.slice(0, -1), isSite: true }]
      : around(start, end);
    return { ...plain, edits: [...outside, signature(bundle)] };
  }

  const binding = node.id ? fn.parentPath.scope.getBinding(node.id.name) : undefined;
  const references = binding?.referencePaths.filter((each) => each.isIdentifier()) ?? [];
  const isExported =
    fn.parentPath.isExportDeclaration() || references.some(({ parent }) => parent.type === 'ExportSpecifier');
  if (binding && !binding.constant) throw new Left('usedElsewhere');
  if (isExported) {
    const isEarly = (each: NodePath): boolean =>
      each.parent.type !== 'ExportSpecifier' && (each.node.start! < end || each.getFunctionParent() !== null);
    const isDefault = fn.parentPath.isExportDefaultDeclaration();
    if (references.some((each) => isDefault || isEarly(each))) throw new Left('hoisted');
    return {
      ...plain,
      losesHoisting: true,
      edits: asArrow(isDefault ? '' : `const ${node.id!.name} = `, `)${header.semicolon}`),
    };
  }
  // It stays a hoisted function, now an action, and each use of its name gets the `toHandler`.
  const usesBundleType = header.isTyped && bundle !== '';
  const uses = references.flatMap((each) => {
    const { start: from, end: to } = each.node;
    const isShorthand = each.parent.type === 'ObjectProperty' && each.parent.shorthand;
    return around(from!, to!, isShorthand ? `${node.id!.name}: ${open}` : open);
  });
  return {
    ...plain,
    usesBundleType,
    edits: [signature(usesBundleType ? `${bundle}: ${header.names.ExpressBundle}${types}` : bundle), ...uses],
  };
}
