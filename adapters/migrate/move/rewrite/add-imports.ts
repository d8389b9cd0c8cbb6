// Adds the imports that rewritten code needs, in the file's own style.
import type { File, Node, Statement } from '@babel/types';
import { declarationOf, type Declaration } from '../edit/declarations';
import { isType, MODULES, type Needed } from '../edit/file-style';
import { endWithComment, insert, startWithComments, type Edit } from '../edit/spans';
import { reachOf } from '../project/directives';
import { contains, eachName, endOf, identifierOf, startOf, walk } from '../project/nodes';
import { PACKAGE, type Project } from '../project/project';
import type { Setting } from './pass';

// Comments that speak of the whole file, and so must stay above its first statement.
const OF_FILE =
  /^\/\s*<reference|@(?:ts-nocheck|ts-check|flow|jest-|vitest-|jsx|file|license|format|preserve|module)|copyright|istanbul ignore file/i;
const LINT_SETTING = /^\s*(?:eslint(?!-disable-(?:next-)?line)|globals? )/;

const isCode = (node: Node): boolean => /Function|Class|Method$/.test(node.type);

/** The edits that import the names which a file lacks. */
export function addImports(
  tree: File,
  text: string,
  declarations: Declaration[],
  missing: Needed[],
  file: string,
  setting: Setting,
): Edit[] {
  const { isModule, isTyped, typeImports, quote, semicolon, eol, names } = setting;
  const early = earlyLoads(tree.program.body, new Set(missing.map((name) => names[name])));
  const edits: Edit[] = [];
  const lines = [...new Set(Object.values(MODULES))].flatMap((module) => {
    const own = (Object.keys(MODULES) as Needed[]).filter((name) => MODULES[name] === module && missing.includes(name));
    // `import { type A }` is too new for some projects' compilers and parsers.
    const isApart = (name: Needed): boolean => isType(name) && (typeImports === 'apart' || !isModule);
    return [true, false].flatMap((isForTypes) => {
      const isImport = isModule || isForTypes;
      const list = own
        .filter((name) => isApart(name) === isForTypes)
        .map((name) => {
          const mark = isType(name) && !isForTypes && typeImports === 'marked' ? 'type ' : '';
          return mark + (names[name] === name ? name : `${name}${isImport ? ' as' : ':'} ${names[name]}`);
        })
        .join(', ');
      const present = declarations
        .find(
          (each) => each.module === module && each.isForTypes === isForTypes && each.end <= (early.at(-1)?.end ?? 0),
        )
        ?.listed.at(-1);
      if (list && present) edits.push(insert(present.end, `, ${list}`));
      if (!list || present) return [];
      const from = quote + module + quote;
      if (isImport) return `import ${isForTypes ? 'type ' : ''}{ ${list} } from ${from}${semicolon}`;
      return `const { ${list} } = require(${from})${isTyped ? ` as typeof import(${from})` : ''}${semicolon}`;
    });
  });
  if (lines.length === 0) return edits;

  const { after, before } = placeAmong(early, tree.program.body, setting.project, file);
  if (before) return [...edits, insert(topOf(before, tree, text), lines.join(eol) + eol)];
  const above = after ?? tree.program.directives.at(-1) ?? tree.program.interpreter;
  if (!above) return [...edits, insert(topOf(tree.program.body[0], tree, text), lines.join(eol) + eol + eol)];
  const at = endWithComment(endOf(above), text);
  return [...edits, insert(at, eol + lines.join(eol) + (/^(?:[\r\n]|$)/.test(text.slice(at, at + 1)) ? '' : eol))];
}

/** New imports go between packages and the project's files, so that they load after Express and any tracer. */
function placeAmong(
  loads: Statement[],
  body: Statement[],
  project: Project,
  file: string,
): { after?: Statement; before?: Statement } {
  const moduleOf = (statement: Statement): string | undefined => declarationOf(statement)?.module;
  const loadsExpress = (each: Statement): boolean =>
    contains(each, (node) => node.type === 'StringLiteral' && node.value === 'express');
  const first = loads.find(loadsExpress) ?? loads[0];
  const rest = first ? body.slice(body.indexOf(first)) : [];
  const end = rest.findIndex((each) => !loads.includes(each));
  const row = end === -1 ? rest : rest.slice(0, end);
  // A load that binds no name is there for its effect, which may have to come first.
  const isOwn = (each: Statement): boolean => {
    const { module, whole, listed } = declarationOf(each) ?? {};
    return (
      module !== undefined &&
      Boolean(whole?.length || listed?.length) &&
      !project.resolve(module, file).startsWith(PACKAGE)
    );
  };
  const firstOwn = row.findIndex(isOwn);
  const lead = firstOwn === -1 ? row : row.slice(0, firstOwn);
  const after = lead.at(-1) ?? row.findLast((each) => moduleOf(each) && !isOwn(each));
  return after ? { after } : { before: row[0] };
}

/** The statements that load a module before any can run code of this file. */
function earlyLoads(body: Statement[], ours: Set<string>): Statement[] {
  const own = new Set(ours).add('exports');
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
  const found: Statement[] = [];
  for (const statement of body) {
    let [runsOwn, loads] = [false, false];
    eachName(statement, (name) => void (runsOwn ||= own.has(name)));
    if (runsOwn && statement.type !== 'ImportDeclaration') break;
    walk(statement, (node) => !isCode(node) && !(loads ||= isLoad(node)));
    if (loads) found.push(statement);
  }
  return found;
}

/** Where a statement starts, with the comments that belong to it. */
export function topOf(statement: Pick<Node, 'start'> | undefined, { comments, program }: File, text: string): number {
  const isAboveCode = program.body.some((each) => each.start === statement?.start && contains(each, isCode));
  return startWithComments(statement?.start ?? 0, { text, comments: comments ?? [] }, (comment) => {
    const { type, value } = comment;
    if (OF_FILE.test(value) || (type === 'CommentBlock' && LINT_SETTING.test(value)) || reachOf(comment) === 'block')
      return false;
    // The first comment of a file is about that, unless it stands right above a function or a class.
    return startOf(comment) > 1 || isAboveCode || /next-line|@ts-(?:ignore|expect-error)|@type\b/.test(value);
  });
}
