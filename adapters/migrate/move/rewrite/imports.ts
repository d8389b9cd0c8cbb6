// The last pass: a file imports what its new text needs, and no longer what only the old one did.
import type { File, Node, Statement } from '@babel/types';
import { loadsQuietly } from '../analyse/values/effects';
import { declarationOf, withoutUnused, type Declaration } from '../edit/declarations';
import { isType, MODULES, type Needed } from '../edit/header';
import { applyEdits, indentAt, insert, lineStart, type Edit } from '../edit/spans';
import { contains, eachName, endOf, identifierOf, walk } from '../project/nodes';
import { parseTree, type Source } from '../project/source';
import type { Setting } from './pass';

// Comments that speak of the whole file, and so must stay above its first statement.
const OF_FILE =
  /^\/\s*<reference|@(?:ts-nocheck|ts-check|flow|jest-|vitest-|jsx|file|license|format|preserve|module)|copyright|^\s*(?:eslint(?!-disable-(?:next-)?line)|globals? |istanbul ignore file)/i;

/** `edited` is what the other passes have made of `original`. To parse it also shows that it is sound. */
export function withImports(original: Source, edited: string, setting: Setting, needed: Set<Needed>): string {
  const before = countNames(original.program.node);
  // A wrapper that goes may leave the types that only it used, so this is done until nothing more is found.
  for (let text = edited; ;) {
    const tree = parseTree(original.file, text);
    const after = countNames(tree.program);
    const declarations = tree.program.body.flatMap((statement) => declarationOf(statement) ?? []);
    const names = declarations.flatMap(({ whole, listed }) => [...whole, ...listed]).map(({ name }) => name);
    const unused = new Set(names.filter((name) => before.get(name)! > 1 && after.get(name) === 1));
    const missing = [...needed].filter((name) => !setting.has.includes(name) && after.has(setting.names[name]));
    if (unused.size === 0) return applyEdits(text, addImports(tree, text, declarations, missing, setting));
    text = applyEdits(
      text,
      declarations.flatMap((each) => dropUnused(each, unused, text, original, setting)),
    );
  }
}

function countNames(root: Node): Map<string, number> {
  const counts = new Map<string, number>();
  eachName(root, (name) => counts.set(name, (counts.get(name) ?? 0) + 1));
  return counts;
}

/** A module that may do something as it loads is still loaded. */
function dropUnused(
  declaration: Declaration,
  unused: Set<string>,
  text: string,
  original: Source,
  setting: Setting,
): Edit[] {
  const { start, end, module, whole, listed, isForTypes } = declaration;
  const names = [...whole, ...listed].map(({ name }) => name);
  const isAllGone = module !== undefined && names.length > 0 && names.every((name) => unused.has(name));
  // TypeScript never loaded a module of which only types were used.
  const isValue = (name: string): boolean =>
    Boolean(
      original.program.scope
        .getBinding(name)
        ?.referencePaths.some(
          (each) => !each.findParent((outer) => outer.isTSType() || outer.isTSInterfaceDeclaration()),
        ),
    );
  if (!isAllGone || isForTypes || !names.some(isValue) || loadsQuietly(setting.project, module, original.file))
    return withoutUnused(declaration, text, unused);
  const from = setting.quote + module + setting.quote;
  return [{ start, end, text: (setting.isModule ? `import ${from}` : `require(${from})`) + setting.semicolon }];
}

function addImports(
  tree: File,
  text: string,
  declarations: Declaration[],
  missing: Needed[],
  setting: Setting,
): Edit[] {
  const { isModule, isTyped, quote, semicolon, eol, names } = setting;
  const last = lastImport(tree.program.body, new Set(missing.map((name) => names[name])));
  const edits: Edit[] = [];
  const lines = [...new Set(Object.values(MODULES))].flatMap((module) => {
    const own = (Object.keys(MODULES) as Needed[]).filter((name) => MODULES[name] === module && missing.includes(name));
    // `import { type A }` is too new for some projects' compilers and parsers.
    return [false, true].flatMap((isForTypes) => {
      const isImport = isModule || isForTypes;
      const list = own
        .filter((name) => isType(name) === isForTypes)
        .map((name) => (names[name] === name ? name : `${name}${isImport ? ' as' : ':'} ${names[name]}`))
        .join(', ');
      const present = declarations
        .find((each) => each.module === module && each.isForTypes === isForTypes && each.end <= (last?.end ?? 0))
        ?.listed.at(-1);
      if (list && present) edits.push(insert(present.end, `, ${list}`));
      if (!list || present) return [];
      const from = quote + module + quote;
      if (isImport) return `import ${isForTypes ? 'type ' : ''}{ ${list} } from ${from}${semicolon}`;
      return `const { ${list} } = require(${from})${isTyped ? ` as typeof import(${from})` : ''}${semicolon}`;
    });
  });
  if (lines.length === 0) return edits;

  const above = last ?? tree.program.directives.at(-1) ?? tree.program.interpreter;
  if (!above) return [...edits, insert(topOf(tree, text), lines.join(eol) + eol + eol)];
  const rest = /^[ \t]*(?:\/\/.*|\/\*.*?\*\/[ \t]*(?=[\r\n]))?/.exec(text.slice(endOf(above)))![0];
  const at = endOf(above) + rest.length;
  return [...edits, insert(at, eol + lines.join(eol) + (/^(?:[\r\n]|$)/.test(text.slice(at, at + 1)) ? '' : eol))];
}

/** The last statement that loads a module before any can run code of this file. Our imports follow it, as they follow a tracer's start. */
function lastImport(body: Statement[], ours: Set<string>): Statement | undefined {
  const own = new Set(ours).add('exports');
  const isCode = (node: Node): boolean => /Function|Class|Method$/.test(node.type);
  for (const statement of body) {
    if (!contains(statement, isCode)) continue;
    walk(statement, (node) => {
      if ('id' in node && node.id && contains(node, isCode)) eachName(node.id, (name) => own.add(name));
      return !isCode(node);
    });
  }
  const isLoad = (node: Node): boolean =>
    /^(?:ImportDeclaration|TSImportEquals)/.test(node.type) ||
    (node.type === 'CallExpression' && identifierOf(node.callee) === 'require');
  let last: Statement | undefined;
  for (const statement of body) {
    let [runsOwn, loads] = [false, false];
    eachName(statement, (name) => void (runsOwn ||= own.has(name)));
    if (runsOwn) break;
    walk(statement, (node) => !isCode(node) && !(loads ||= isLoad(node)));
    if (loads) last = statement;
  }
  return last;
}

/** Above the first statement, and the comments that belong to it. */
function topOf({ program, comments }: File, text: string): number {
  let at = program.body[0]?.start ?? 0;
  for (const { start, end, value } of (comments ?? []).toReversed()) {
    if (end! > at) continue;
    const isForNext = /(?:next-line|@ts-(?:ignore|expect-error)|@type\b|@param)/.test(value);
    if (OF_FILE.test(value) || (start! <= 1 && !isForNext) || !/^[ \t]*\r?\n?[ \t]*$/.test(text.slice(end!, at))) break;
    at = start!;
  }
  return Math.min(at, lineStart(text, at) + indentAt(text, at).length);
}
