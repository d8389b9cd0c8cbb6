// Detects a file's code style and module syntax, so that new code matches.
import type { Statement } from '@babel/types';
import { memoized } from '../../lists/memoized';
import type { Project } from '../project/project';
import { isTypeScript, type FileAst } from '../project/source';

/** What new code must follow. */
export interface FileStyle {
  quote: string;
  /** One level of indentation. */
  unit: string;
  /** What follows the last item of a list that has a line for each. */
  comma: string;
  /** Whether it loads by `import`, and not by `require`. */
  isModule: boolean;
  isTyped: boolean;
  /** How it imports a type: as `import type`, as `{ type A }`, or like any name. */
  typeImports: 'apart' | 'marked' | 'plain';
  semicolon: string;
  eol: string;
}

/** The quotes, indentation and trailing commas of a text, or where it shows none, the `usual` ones. */
export function layoutOf(text: string, usual = { quote: "'", unit: '  ', comma: ',' }): typeof usual {
  const ends = [...text.matchAll(/^[ \t]+(?:[\w$'"]+: .*[^{[(\s;]|[\w$]+,?)\r?\n[ \t]*[}\]]/gm)];
  const commas = ends.filter(([end]) => /,\s*.$/.test(end)).length;
  return {
    quote: /(?:from |require\(|\.\w+\()(['"])/.exec(text)?.[1] ?? usual.quote,
    unit: /^(?:\t| {2,4})(?=[^\s*])/m.exec(text)?.[0] ?? usual.unit,
    comma: ends.length === 0 ? usual.comma : commas * 2 >= ends.length ? ',' : '',
  };
}

const usualLayoutOf = memoized(({ chosen, read }: Project) => {
  const sample = [...chosen].slice(0, 200).map((file) => read(file).toString());
  return layoutOf(sample.join('\n'));
});

/** Detects a file's style. */
export function readStyle({ file, program, text }: FileAst, project: Project): FileStyle {
  const { body } = program.node;
  const isTyped = isTypeScript(file);
  const isForValues = (node: object): boolean => !Object.values(node).includes('type');
  const imports = body.some((node) => /^(?:Import|Export)/.test(node.type) && isForValues(node));
  const requires = /\brequire\(|\bmodule\.exports\b|^export =/m.test(text);
  const isInModulePackage = project.settings.manifestsOf(file)[0]?.type === 'module' && !/\.c[jt]s$/.test(file);
  const simple = body.filter(({ type }) => /^(?:Import|Variable|ExpressionS)/.test(type));
  return {
    isModule: imports || /\.m[jt]s$/.test(file) || (!requires && (isTyped || isInModulePackage)),
    isTyped,
    ...layoutOf(text, usualLayoutOf(project)),
    typeImports: typeImportsIn(body),
    semicolon: (simple.length > 0 ? simple.some(({ end }) => text[end! - 1] === ';') : /;\s*$/m.test(text)) ? ';' : '',
    eol: /\r\n?|\n/.exec(text)?.[0] ?? '\n',
  };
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
