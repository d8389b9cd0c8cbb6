// The top of a file: the imports that moved handlers need, and those that they have left unused.
import type { Node, Statement } from '@babel/types';
import { isTypeScript, type Source } from '../project/source';
import { indentAt, lineBreakOf, lineStart, removal, type Edit } from './spans';

/** A name that a rewritten handler may need. */
export type Needed = keyof typeof MODULES;

interface Span {
  start: number;
  end: number;
}

/** An import, a `require`, or a function. `listed` are the names in its braces. */
interface Declaration extends Span {
  module: string | undefined;
  whole: (Span & { name: string })[];
  listed: (Span & { name: string })[];
  isForTypes: boolean;
}

/** How a file is written, and what it declares. */
export interface Header {
  isModule: boolean;
  isTyped: boolean;
  quote: string;
  semicolon: string;
  unit: string;
  eol: string;
  /** Where new imports go, and whether others come just before. */
  at: number;
  followsImports: boolean;
  /** What each is called here, and those that the file has already. */
  names: Record<Needed, string>;
  has: Needed[];
  declarations: Declaration[];
}

const MODULES = { Reply: 'arbor-express', toHandler: 'arbor-express/express', ExpressBundle: 'arbor-express/express' };

const spanOf = ({ start, end }: Pick<Node, 'start' | 'end'> | { start?: number; end?: number }): Span => ({
  start: start!,
  end: end!,
});
const required = (node: Node | null | undefined): string | undefined => {
  const [first] =
    node?.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require'
      ? node.arguments
      : [];
  return first?.type === 'StringLiteral' ? first.value : undefined;
};

/** Reads the top of a file. */
export function readHeader({ file, program, text, comments }: Source): Header {
  const { body, directives, interpreter } = program.node;
  const declarations = body.flatMap((statement) => declarationOf(statement) ?? []);
  const isImport = (statement: Statement): boolean =>
    /^(?:Import|TSImportEquals)/.test(statement.type) ||
    /^(?:(?:const|let|var)\s[^=]*=\s*)?require\([^()]*\)(?:\.\w+)*(?:\(\))?[;,]?\s*(?:$|\w)/.test(
      text.slice(statement.start!, statement.end!),
    );
  const count = body.findIndex((statement) => !isImport(statement));
  const last = body[(count === -1 ? body.length : count) - 1] ?? directives.at(-1) ?? interpreter;
  // With nothing before it, the imports go above the first statement and the comments that touch it.
  let at = last ? last.end! + /^[ \t]*(?:\/\/.*)?/.exec(text.slice(last.end!))![0].length : (body[0]?.start ?? 0);
  for (const { start, end } of last ? [] : comments.map(spanOf).toReversed())
    if (end <= at && start > 1 && /^[ \t]*\r?\n?[ \t]*$/.test(text.slice(end, at))) at = start;

  const has: Needed[] = [];
  const names = { Reply: '', toHandler: '', ExpressBundle: '' };
  for (const name of Object.keys(MODULES) as Needed[]) {
    const isOurs = declarations.some(
      ({ module, listed, isForTypes }) =>
        module === MODULES[name] &&
        (!isForTypes || name === 'ExpressBundle') &&
        listed.some((each) => each.name === name),
    );
    if (isOurs) has.push(name);
    const isTaken = (each: string): boolean =>
      program.scope.hasReference(each) ||
      program.scope.hasGlobal(each) ||
      new RegExp(`\\b(?:interface|type|enum)\\s+${each}\\b`).test(text);
    names[name] = isOurs || !isTaken(name) ? name : name === 'toHandler' ? 'toArborHandler' : `Arbor${name}`;
    while (!isOurs && isTaken(names[name])) names[name] += '_';
  }
  const simple = body.filter(({ type }) => /^(?:Import|Variable|ExpressionS)/.test(type));
  const isTyped = isTypeScript(file);
  return {
    isModule: isTyped || file.endsWith('.mjs') || body.some(({ type }) => /^(?:Import|Export)/.test(type)),
    isTyped,
    quote: /(?:from |require\(|\.\w+\()(['"])/.exec(text)?.[1] ?? "'",
    semicolon: (simple.length > 0 ? simple.some(({ end }) => text[end! - 1] === ';') : /;\s*$/m.test(text)) ? ';' : '',
    unit: /^(?:\t| {2,4})(?=[^\s*])/m.exec(text)?.[0] ?? '  ',
    eol: lineBreakOf(text),
    at: last ? at : lineStart(text, at) + indentAt(text, at).length,
    followsImports: Boolean(last),
    names,
    has,
    declarations,
  };
}

function declarationOf(statement: Statement): Declaration | undefined {
  const base = { ...spanOf(statement), module: undefined, whole: [], listed: [], isForTypes: false };
  if (statement.type === 'FunctionDeclaration')
    return { ...base, whole: [{ ...spanOf(statement), name: statement.id!.name }] };
  if (statement.type === 'ImportDeclaration') {
    const [whole, listed] = [false, true].map((inBraces) =>
      statement.specifiers
        .filter(({ type }) => (type === 'ImportSpecifier') === inBraces)
        .map((each) => ({ ...spanOf(each), name: each.local.name })),
    );
    return { ...base, module: statement.source.value, whole, listed, isForTypes: statement.importKind === 'type' };
  }
  if (statement.type !== 'VariableDeclaration' || statement.declarations.length !== 1) return undefined;
  const [{ id, init }] = statement.declarations;
  const module = required(init?.type === 'MemberExpression' ? init.object : init);
  if (module === undefined && !/Function/.test(init?.type ?? '')) return undefined;
  if (id.type === 'Identifier') return { ...base, module, whole: [{ ...spanOf(statement), name: id.name }] };
  const fields = id.type === 'ObjectPattern' && required(init) ? id.properties : [];
  const listed = fields.flatMap((each) =>
    each.type === 'ObjectProperty' && each.value.type === 'Identifier'
      ? { ...spanOf(each), name: each.value.name }
      : [],
  );
  return listed.length === fields.length ? { ...base, module, listed } : undefined;
}

/** The edits that add what is `needed`, and remove the declarations of names that are `unused` now. */
export function editHeader(header: Header, text: string, needed: Set<Needed>, unused: Set<string>): Edit[] {
  const { isModule, eol, quote, semicolon, names, at, followsImports, declarations } = header;
  const edits = declarations.flatMap((each) => withoutUnused(each, text, unused));
  const lines = [...new Set(Object.values(MODULES))].flatMap((module) => {
    const missing = (Object.keys(MODULES) as Needed[]).filter(
      (name) => MODULES[name] === module && needed.has(name) && !header.has.includes(name),
    );
    const list = missing
      .map(
        (name) =>
          (name === 'ExpressBundle' ? 'type ' : '') +
          (names[name] === name ? name : `${name}${isModule ? ' as' : ':'} ${names[name]}`),
      )
      .join(', ');
    const last = declarations
      .find((each) => each.module === module && !each.isForTypes && each.end <= at)
      ?.listed.at(-1);
    if (list && last) edits.push({ start: last.end, end: last.end, text: `, ${list}` });
    const from = quote + module + quote;
    return !list || last
      ? []
      : `${isModule ? `import { ${list} } from ${from}` : `const { ${list} } = require(${from})`}${semicolon}`;
  });
  if (lines.length === 0) return edits;
  // At the start of the next line, since the line before may be one that goes.
  const lineEnd = followsImports ? /^(?:\r\n?|\n)/.exec(text.slice(at, at + 2))?.[0] : undefined;
  const start = at + (lineEnd?.length ?? 0);
  const added = (followsImports && !lineEnd ? eol : '') + lines.join(eol) + eol + (followsImports ? '' : eol);
  return [{ start, end: start, text: added }, ...edits];
}

function withoutUnused({ start, end, whole, listed }: Declaration, text: string, unused: Set<string>): Edit[] {
  const all = [...whole, ...listed];
  const kept = all.filter(({ name }) => !unused.has(name));
  if (kept.length === all.length) return [];
  if (kept.length === 0) return [removal(text, start, end)];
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
