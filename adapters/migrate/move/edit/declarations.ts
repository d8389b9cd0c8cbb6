// Parses top-level imports and declarations, so that those which a rewrite leaves unused can be removed.
import type { NodePath } from '@babel/traverse';
import type { Node, Program, Statement } from '@babel/types';
import { memoized } from '../../lists/memoized';
import { identifierOf, isFunction, keyOf, spanOf, type Span } from '../project/nodes';
import type { Edit } from './spans';

interface Name extends Span {
  name: string;
  imported?: string;
}

/** An import, a `require`, a function or a type. `listed` are the names in its braces. */
export interface Declaration extends Span {
  module: string | undefined;
  whole: Name[];
  listed: Name[];
  isForTypes: boolean;
}

/** The module that a plain `require` names. */
export function requiredBy(given: Node | null | undefined): string | undefined {
  const node = given?.type === 'TSAsExpression' ? given.expression : given;
  const [first] = node?.type === 'CallExpression' && identifierOf(node.callee) === 'require' ? node.arguments : [];
  return first?.type === 'StringLiteral' ? first.value : undefined;
}

/** The declarations at the top of a file. */
export const declarationsIn = memoized(({ body }: Program) => body.flatMap((each) => declarationOf(each) ?? []));

/** Parses a statement as a `Declaration`, if it is one. */
export function declarationOf(statement: Statement): Declaration | undefined {
  const base = { ...spanOf(statement), module: undefined, whole: [], listed: [], isForTypes: false };
  const named = (id: Node | null | undefined): Name[] => [{ ...spanOf(statement), name: identifierOf(id)! }];
  if (/^(?:Function|TSInterface|TSTypeAlias)Declaration$/.test(statement.type))
    return { ...base, whole: named((statement as { id?: Node }).id) };
  if (statement.type === 'TSImportEqualsDeclaration' && statement.moduleReference.type === 'TSExternalModuleReference')
    return { ...base, module: statement.moduleReference.expression.value, whole: named(statement.id) };
  if (statement.type === 'ImportDeclaration') {
    const all = statement.specifiers.map((each) => ({
      ...spanOf(each),
      name: each.local.name,
      imported: 'imported' in each ? keyOf(each.imported, false) : undefined,
    }));
    const [whole, listed] = [false, true].map((inBraces) =>
      all.filter(({ imported }) => (imported !== undefined) === inBraces),
    );
    return { ...base, module: statement.source.value, whole, listed, isForTypes: statement.importKind === 'type' };
  }
  if (statement.type !== 'VariableDeclaration' || statement.declarations.length !== 1) return undefined;
  const [{ id, init }] = statement.declarations;
  const module = requiredBy(init?.type === 'MemberExpression' ? init.object : init);
  if (module === undefined && !isFunction(init)) return undefined;
  if (id.type === 'Identifier') return { ...base, module, whole: named(id) };
  const fields = id.type === 'ObjectPattern' && requiredBy(init) ? id.properties : [];
  const listed = fields.flatMap((each) =>
    each.type === 'ObjectProperty' && each.value.type === 'Identifier'
      ? { ...spanOf(each), name: each.value.name, imported: keyOf(each.key, each.computed) }
      : [],
  );
  return listed.length === fields.length ? { ...base, module, listed } : undefined;
}

/** Takes the unused names out of a declaration that has others too. */
export function withoutUnused({ whole, listed }: Declaration, text: string, isUnused: (name: Name) => boolean): Edit[] {
  const all = [...whole, ...listed];
  const kept = all.filter((each) => !isUnused(each));
  const lastKept = kept.at(-1)!;
  return all.flatMap((each, index): Edit[] => {
    if (kept.includes(each)) return [];
    if (each.start < lastKept.start)
      return [
        { start: each.start, end: whole.includes(each) ? text.indexOf('{', each.end) : all[index + 1].start, text: '' },
      ];
    const emptiesBraces = whole.includes(lastKept) && each === all.at(-1);
    return [{ start: all[index - 1].end, end: emptiesBraces ? text.indexOf('}', each.end) + 1 : each.end, text: '' }];
  });
}

/** The module that a name is imported or required from, where a path can see it. */
export function moduleOfName({ scope }: NodePath, name = ''): string | undefined {
  const statement = scope.getBinding(name)?.path.getStatementParent();
  return statement ? declarationOf(statement.node)?.module : undefined;
}
