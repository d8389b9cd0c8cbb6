// The last pass: adds the imports that a rewritten file needs, and removes those that it no longer uses.
import type { NodePath } from '@babel/traverse';
import type { Comment, Node } from '@babel/types';
import { loadsQuietly } from '../analyse/values/effects';
import { declarationsIn, withoutUnused } from '../edit/declarations';
import { applyEdits, endWithComment, removalOfParagraph, type Edit } from '../edit/spans';
import { namesIn } from '../project/nodes';
import { parseTree } from '../project/source';
import { addImports, topOf, type ImportName } from './add-imports';
import type { PassContext } from './run-passes';

/** Updates the imports of a rewritten text. Parsing it also checks its syntax. */
export function withImports(text: string, added: Map<ImportName, string>, context: PassContext): string {
  const { original } = context;
  const tree = parseTree(original.file, text);
  const before = countNames(original.program.node, original.comments);
  const after = countNames(tree.program, tree.comments ?? []);
  const isUnused = ({ name }: { name: string }): boolean => (before.get(name) ?? 0) > 1 && after.get(name) === 1;
  // TypeScript never loaded a module of which only types were used.
  const isValue = ({ name }: { name: string }): boolean =>
    original.program.scope.getBinding(name)?.referencePaths.some((each) => !each.findParent(isOfTypes)) ?? false;

  const removals = declarationsIn(tree.program).flatMap((declaration): Edit[] => {
    const { start, end, module, whole, listed, isForTypes } = declaration;
    const names = [...whole, ...listed];
    if (!names.some(isUnused)) return [];
    if (!names.every(isUnused)) return withoutUnused(declaration, text, isUnused);
    // A declaration that goes takes its own comments along, which would else stand for the next line.
    if (!module || isForTypes || !names.some(isValue) || loadsQuietly(context.project, module, original.file))
      return [removalOfParagraph(text, topOf(declaration, tree, text), endWithComment(end, text))];
    // A module that may do something as it loads is still loaded.
    const from = context.quote + module + context.quote;
    return [{ start, end, text: (context.isModule ? `import ${from}` : `require(${from})`) + context.semicolon }];
  });
  // A wrapper that goes may leave the types that only it used, so this is done until nothing more is found.
  if (removals.length > 0) return withImports(applyEdits(text, removals), added, context);
  const missing = new Map([...added].filter(([, local]) => after.has(local)));
  return applyEdits(text, addImports(tree, text, missing, context));
}

/** A type in a doc comment is a use too. */
function countNames(root: Node, comments: Comment[]): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (name: string): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  for (const { name } of namesIn(root)) count(name);
  for (const { value } of comments)
    for (const [, type] of value.matchAll(/@\w+ +\{(.*)\}/g)) type.match(/(?<![\w$.'"/-])[\w$]+/g)?.forEach(count);
  return counts;
}

const isOfTypes = (path: NodePath): boolean => path.isTSType() || path.isTSInterfaceDeclaration();
