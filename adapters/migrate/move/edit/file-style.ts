// Detects a file's code style and module syntax, and picks names for new imports that don't clash with its own.
import type { Statement } from '@babel/types';
import type { Project } from '../project/project';
import { isTypeScript, type FileAst } from '../project/source';
import type { Style } from '../project/style';
import { declarationOf } from './declarations';
import { lineBreakOf } from './spans';

/** The names that rewritten code may need, each with its module. */
export const MODULES = {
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

export type Needed = keyof typeof MODULES;

/** Whether a needed import is only a type. */
export const isType = (name: Needed): boolean => /^(?:Request|Response|ExpressBundle)$/.test(name);

/** A file's style. */
export interface FileStyle extends Style {
  /** Whether it loads by `import`, and not by `require`. */
  isModule: boolean;
  isTyped: boolean;
  /** How it imports a type: as `import type`, as `{ type A }`, or like any name. */
  typeImports: 'apart' | 'marked' | 'plain';
  semicolon: string;
  eol: string;
  /** What each name is called here, and those that the file has already. */
  names: Record<Needed, string>;
  has: Needed[];
}

/** Detects a file's style, and the names to use for new imports. */
export function readStyle(source: FileAst, project: Project): FileStyle {
  const { file, program, text } = source;
  const { settings } = project;
  const { body } = program.node;
  const declarations = body.flatMap((statement) => declarationOf(statement) ?? []);
  const has: Needed[] = [];
  const names = {} as FileStyle['names'];
  for (const name of Object.keys(MODULES) as Needed[]) {
    const own = declarations
      .filter(({ module, isForTypes }) => module === MODULES[name] && (!isForTypes || isType(name)))
      .flatMap(({ listed }) => listed)
      .find(({ imported }) => imported === name);
    if (own) has.push(name);
    const other =
      MODULES[name] === 'express'
        ? `Express${name}`
        : name.replace(
            /^(to|from)?(.)/,
            (_, verb = '', first) => `${verb}${verb || first < 'a' ? 'A' : 'a'}rbor${first.toUpperCase()}`,
          );
    names[name] = own?.name ?? (isTaken(source, name) ? other : name);
    while (!own && isTaken(source, names[name])) names[name] += '_';
  }

  const isTyped = isTypeScript(file);
  const isForValues = (node: object): boolean => !Object.values(node).includes('type');
  const imports = body.some((node) => /^(?:Import|Export)/.test(node.type) && isForValues(node));
  const requires = /\brequire\(|\bmodule\.exports\b|^export =/m.test(text);
  const isInModulePackage = settings.manifestsOf(file)[0]?.type === 'module' && !/\.c[jt]s$/.test(file);
  const simple = body.filter(({ type }) => /^(?:Import|Variable|ExpressionS)/.test(type));
  return {
    isModule: imports || /\.m[jt]s$/.test(file) || (!requires && (isTyped || isInModulePackage)),
    isTyped,
    ...project.styleOf(file),
    typeImports: typeImportsIn(body),
    semicolon: (simple.length > 0 ? simple.some(({ end }) => text[end! - 1] === ';') : /;\s*$/m.test(text)) ? ';' : '',
    eol: lineBreakOf(text),
    names,
    has,
  };
}

/** Whether a file has a variable or a type of this name, in any scope. */
export function isTaken({ program: { scope }, text }: FileAst, name: string): boolean {
  const asType = new RegExp(`(?:\\b(?:interface|type|enum)\\s+|[:<|][ \\t]*)${name}\\b`);
  return scope.hasReference(name) || scope.hasGlobal(name) || (/^[A-Z]/.test(name) && asType.test(text));
}

function typeImportsIn(body: Statement[]): FileStyle['typeImports'] {
  const imports = body.filter((node) => node.type === 'ImportDeclaration');
  const named = imports.flatMap(({ importKind, specifiers }) => (importKind === 'type' ? [] : specifiers));
  if (named.some((each) => each.type === 'ImportSpecifier' && each.importKind === 'type')) return 'marked';
  const isPlain = named.some(({ local }) =>
    /^(?:Request|Response|NextFunction|RequestHandler|Express)$/.test(local.name),
  );
  return isPlain && !imports.some(({ importKind }) => importKind === 'type') ? 'plain' : 'apart';
}
