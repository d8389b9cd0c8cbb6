// Adds the imports that rewritten code needs, in the file's own style and under names that are free there.
import type { File, Node, Statement } from '@babel/types';
import { groupBy } from '../../lists/groups';
import { declarationOf, declarationsIn } from '../edit/declarations';
import { endWithComment, insert, startWithComments, type Edit } from '../edit/spans';
import { targetOf } from '../project/directives';
import { contains, endOf, identifierOf, namesIn, nodesIn, startOf } from '../project/nodes';
import { PACKAGE } from '../project/project';
import type { FileAst } from '../project/source';
import type { PassContext } from './run-passes';

const MODULES = {
  Request: 'express',
  Response: 'express',
  Reply: 'arbor-express',
  route: 'arbor-express',
  ExpressBundle: 'arbor-express/express',
  fromExpress: 'arbor-express/express',
  mount: 'arbor-express/express',
  toHandler: 'arbor-express/express',
  toMiddleware: 'arbor-express/express',
};

/** A name that rewritten code may need to import. */
export type ImportName = keyof typeof MODULES;

const isType = (name: ImportName): boolean => /^(?:Request|Response|ExpressBundle)$/.test(name);

// Comments that speak of the whole file, and so must stay above its first statement.
const OF_FILE =
  /^\/\s*<reference|@(?:ts-nocheck|ts-check|flow|jest-|vitest-|jsx|file|license|format|preserve|module)|copyright|istanbul ignore file/i;
const LINT_SETTING = /^\s*(?:eslint(?!-disable-(?:next-)?line)|globals? )/;

const isCode = (node: Node): boolean => /Function|Class|Method$/.test(node.type);

/** Whether a file has a variable or a type of this name, in any scope. */
export function isTaken({ program: { scope }, text }: FileAst, name: string): boolean {
  const asType = new RegExp(`(?:\\b(?:interface|type|enum)\\s+|[:<|][ \\t]*)${name}\\b`);
  return scope.hasReference(name) || scope.hasGlobal(name) || (/^[A-Z]/.test(name) && asType.test(text));
}

/** What one of our names is called in a file, and whether the file imports it already. */
export function localName(source: FileAst, name: ImportName): { local: string; isImported: boolean } {
  const own = declarationsIn(source.program.node)
    .filter(({ module, isForTypes }) => module === MODULES[name] && (!isForTypes || isType(name)))
    .flatMap(({ listed }) => listed)
    .find(({ imported }) => imported === name);
  if (own) return { local: own.name, isImported: true };
  const [, verb = '', first, rest] = /^(to|from)?(.)(.*)/.exec(name) ?? [];
  const brand = MODULES[name] === 'express' ? 'Express' : verb || first < 'a' ? 'Arbor' : 'arbor';
  let local = isTaken(source, name) ? verb + brand + first.toUpperCase() + rest : name;
  while (isTaken(source, local)) local += '_';
  return { local, isImported: false };
}

/** The edits that import the names which a file lacks, each as what it is called there. */
export function addImports(tree: File, text: string, missing: Map<ImportName, string>, context: PassContext): Edit[] {
  const { isModule, isTyped, typeImports, quote, semicolon, eol } = context;
  const early = earlyLoads(tree.program.body, missing.values());
  const declarations = declarationsIn(tree.program).filter(({ end }) => end <= (early.at(-1)?.end ?? 0));
  // `import { type A }` is too new for some projects' compilers and parsers.
  const isApart = (name: ImportName): boolean => isType(name) && (typeImports === 'apart' || !isModule);
  const names = (Object.keys(MODULES) as ImportName[]).filter((name) => missing.has(name));
  const edits: Edit[] = [];
  const lines: string[] = [];
  for (const own of groupBy(names, (name) => MODULES[name] + isApart(name)).values()) {
    const [module, isForTypes] = [MODULES[own[0]], isApart(own[0])];
    const isImport = isModule || isForTypes;
    const specifierOf = (name: ImportName): string =>
      (isType(name) && !isForTypes && typeImports === 'marked' ? 'type ' : '') +
      (missing.get(name) === name ? name : `${name}${isImport ? ' as' : ':'} ${missing.get(name)}`);
    const [list, from] = [own.map(specifierOf).join(', '), quote + module + quote];
    const last = declarations.find((each) => each.module === module && each.isForTypes === isForTypes)?.listed.at(-1);
    if (last) edits.push(insert(last.end, `, ${list}`));
    else if (isImport) lines.push(`import ${isForTypes ? 'type ' : ''}{ ${list} } from ${from}${semicolon}`);
    else lines.push(`const { ${list} } = require(${from})${isTyped ? ` as typeof import(${from})` : ''}${semicolon}`);
  }
  if (lines.length === 0) return edits;

  const { after, before } = placeAmong(early, tree.program.body, context);
  if (before) return [...edits, insert(topOf(before, tree, text), lines.join(eol) + eol)];
  const above = after ?? tree.program.directives.at(-1) ?? tree.program.interpreter;
  if (!above) return [...edits, insert(topOf(tree.program.body[0], tree, text), lines.join(eol) + eol + eol)];
  const at = endWithComment(endOf(above), text);
  return [...edits, insert(at, eol + lines.join(eol) + (/^(?:[\r\n]|$)/.test(text.slice(at, at + 1)) ? '' : eol))];
}

/** New imports go between packages and the project's files, so that they load after Express and any tracer. */
function placeAmong(loads: Statement[], body: Statement[], context: PassContext): { after?: Node; before?: Node } {
  const { project, original } = context;
  const loadsExpress = (each: Statement): boolean =>
    contains(each, (node) => node.type === 'StringLiteral' && node.value === 'express');
  const start = body.indexOf(loads.find(loadsExpress) ?? loads[0]);
  const row = loads.filter((each) => body.indexOf(each) >= start).filter((each, at) => each === body[start + at]);
  // A load that binds no name is there for its effect, which may have to come first.
  const isOwn = (each: Statement): boolean => {
    const { module, whole = [], listed = [] } = declarationOf(each) ?? {};
    const isOfProject = module !== undefined && !project.resolve(module, original.file).startsWith(PACKAGE);
    return isOfProject && whole.length + listed.length > 0;
  };
  const firstOwn = row.findIndex(isOwn);
  const after = firstOwn > 0 ? row[firstOwn - 1] : row.findLast((each) => !isOwn(each));
  return after ? { after } : { before: row[0] };
}

/** The statements that load a module before any can run code of this file. */
function earlyLoads(body: Statement[], ours: Iterable<string>): Statement[] {
  const outerNodesOf = (statement: Statement): Node[] => (isCode(statement) ? [statement] : nodesIn(statement, isCode));
  const holdersOfCode = body
    .flatMap(outerNodesOf)
    .flatMap((node) => ('id' in node && node.id && contains(node, isCode) ? namesIn(node.id) : []));
  const own = new Set([...ours, 'exports', ...holdersOfCode.map(({ name }) => name)]);
  const end = body.findIndex(
    (each) => each.type !== 'ImportDeclaration' && namesIn(each).some(({ name }) => own.has(name)),
  );
  const isLoad = (node: Node): boolean =>
    /^(?:ImportDeclaration|TSImportEquals)/.test(node.type) ||
    (node.type === 'CallExpression' && identifierOf(node.callee) === 'require');
  return body.slice(0, end === -1 ? undefined : end).filter((each) => outerNodesOf(each).some(isLoad));
}

/** Where a statement starts, with the comments that belong to it. */
export function topOf(statement: Pick<Node, 'start'> | undefined, { comments, program }: File, text: string): number {
  const isAboveCode = program.body.some((each) => each.start === statement?.start && contains(each, isCode));
  return startWithComments(statement?.start ?? 0, { text, comments: comments ?? [] }, (comment) => {
    const { type, value } = comment;
    if (OF_FILE.test(value) || (type === 'CommentBlock' && LINT_SETTING.test(value)) || targetOf(comment) === 'block')
      return false;
    // The first comment of a file is about that, unless it stands right above a function or a class.
    return startOf(comment) > 1 || isAboveCode || /next-line|@ts-(?:ignore|expect-error)|@type\b/.test(value);
  });
}
