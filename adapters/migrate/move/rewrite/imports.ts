// The last pass: adds the imports that a rewritten file needs, and removes those that it no longer uses.
import type { NodePath } from '@babel/traverse';
import type { Comment, File, Node } from '@babel/types';
import { loadsQuietly } from '../analyse/values/effects';
import { declarationOf, withoutUnused, type Declaration } from '../edit/declarations';
import type { Needed } from '../edit/file-style';
import { applyEdits, endWithComment, removalOfParagraph, type Edit } from '../edit/spans';
import { eachName } from '../project/nodes';
import { parseTree, type FileAst } from '../project/source';
import { addImports, topOf } from './add-imports';
import type { Setting } from './pass';

/** Updates the imports of `edited`, the rewrite of `original`. Parsing it also checks its syntax. */
export function withImports(original: FileAst, edited: string, setting: Setting, needed: Set<Needed>): string {
  const before = countNames(original.program.node, original.comments);
  // A wrapper that goes may leave the types that only it used, so this is done until nothing more is found.
  for (let text = edited; ;) {
    const tree = parseTree(original.file, text);
    const after = countNames(tree.program, tree.comments ?? []);
    const declarations = tree.program.body.flatMap((statement) => declarationOf(statement) ?? []);
    const names = declarations.flatMap(({ whole, listed }) => [...whole, ...listed]).map(({ name }) => name);
    const unused = new Set(names.filter((name) => before.get(name)! > 1 && after.get(name) === 1));
    const missing = [...needed].filter((name) => !setting.has.includes(name) && after.has(setting.names[name]));
    if (unused.size === 0)
      return applyEdits(text, addImports(tree, text, declarations, missing, original.file, setting));
    text = applyEdits(
      text,
      declarations.flatMap((each) => dropUnused(each, unused, tree, text, original, setting)),
    );
  }
}

/** A type in a doc comment is a use too. */
function countNames(root: Node, comments: Comment[]): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (name: string): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  eachName(root, count);
  for (const { value } of comments)
    for (const [, type] of value.matchAll(/@\w+ +\{(.*)\}/g)) type.match(/(?<![\w$.'"/-])[\w$]+/g)?.forEach(count);
  return counts;
}

const isOfTypes = (path: NodePath): boolean => path.isTSType() || path.isTSInterfaceDeclaration();

/** A module that may do something as it loads is still loaded. */
function dropUnused(
  declaration: Declaration,
  unused: Set<string>,
  tree: File,
  text: string,
  original: FileAst,
  setting: Setting,
): Edit[] {
  const { start, end, module, whole, listed, isForTypes } = declaration;
  const names = [...whole, ...listed].map(({ name }) => name);
  const isAllGone = names.length > 0 && names.every((name) => unused.has(name));
  // TypeScript never loaded a module of which only types were used.
  const isValue = (name: string): boolean =>
    original.program.scope.getBinding(name)?.referencePaths.some((each) => !each.findParent(isOfTypes)) ?? false;
  if (!isAllGone) return withoutUnused(declaration, text, unused);
  // A declaration that goes takes its own comments along, which would else stand for the next line.
  if (
    module === undefined ||
    isForTypes ||
    !names.some(isValue) ||
    loadsQuietly(setting.project, module, original.file)
  )
    return [removalOfParagraph(text, topOf(declaration, tree, text), endWithComment(end, text))];
  const from = setting.quote + module + setting.quote;
  return [{ start, end, text: (setting.isModule ? `import ${from}` : `require(${from})`) + setting.semicolon }];
}
