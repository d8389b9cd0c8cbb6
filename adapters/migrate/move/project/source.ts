// Decodes and parses a source file, and indexes its functions, router calls and comments.
import { isUtf8 } from 'node:buffer';
import type { ParserPlugin } from '@babel/parser';
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Comment, File, Function as FunctionNode, Program } from '@babel/types';
import { parse, traverse } from '../../bundled/syntax';
import { firstIndex } from '../../lists/sorted';
import { methodOf, startOf, VERBS } from './nodes';

/** One parse of a file. No pass adds or removes a function or a route, so each keeps its index from parse to parse. */
export interface FileAst {
  file: string;
  text: string;
  program: NodePath<Program>;
  functions: NodePath<FunctionNode>[];
  calls: NodePath<CallExpression>[];
  /** The calls that may list handlers or middleware: of `use`, `param` and a route's method. */
  routerCalls: NodePath<CallExpression>[];
  comments: Comment[];
  /** The index of the first comment that starts at a position or after it. */
  commentAt(position: number): number;
  hasComment(start: number, end: number): boolean;
}

/** Whether a file is TypeScript. */
export const isTypeScript = (file: string): boolean => /\.[cm]?tsx?$/.test(file);

/** The text of a file, with its byte-order mark. */
export function decode(bytes: Buffer): string {
  if (!isUtf8(bytes) || bytes.subarray(0, 2).includes(0))
    throw new Error('it is not UTF-8. Save it as that, and run move again');
  const text = bytes.toString();
  if (text.length > 20_000 && text.length / text.split(/[\r\n]/).length > 500) throw new Error('it is minified');
  return text;
}

/** Parses a file. The error says where it went wrong. */
export function parseTree(file: string, text: string): File {
  try {
    return parseWith(file, text, 'decorators-legacy');
  } catch (error) {
    // Only the older syntax has decorators on parameters, and only the newer has them after `export`.
    if (!text.includes('@')) throw error;
    return parseWith(file, text, 'decorators');
  }
}

function parseWith(file: string, text: string, decorators: ParserPlugin): File {
  const language: ParserPlugin[] = isTypeScript(file)
    ? ['typescript', ...(file.endsWith('x') ? ['jsx' as const] : [])]
    : ['jsx'];
  // Babel takes a shebang only at the very start.
  return parse(text.replace(/^\ufeff#!/, ' //'), {
    sourceFilename: file,
    sourceType: 'unambiguous',
    allowReturnOutsideFunction: true,
    allowUndeclaredExports: true,
    attachComment: false,
    plugins: [...language, decorators, 'decoratorAutoAccessors', 'deprecatedImportAssert'],
  });
}

const listsHandlers = (call: NodePath): boolean => VERBS.test(methodOf(call)) || /^(?:use|param)$/.test(methodOf(call));

/** Parses a file, and finds its variables, functions and routes. */
export function readSource(file: string, text: string): FileAst {
  const tree = parseTree(file, text);
  const comments = tree.comments ?? [];
  const commentAt = (start: number): number => firstIndex(comments, (each) => startOf(each) >= start);
  const hasComment = (start: number, end: number): boolean => commentAt(start) < commentAt(end);
  const source = { file, text, comments, commentAt, hasComment, functions: [], calls: [] } as unknown as FileAst;
  traverse(tree, {
    Program: (path) => void (source.program = path),
    Function: (path) => void source.functions.push(path),
    CallExpression: (path) => void source.calls.push(path),
  });
  return { ...source, routerCalls: source.calls.filter(listsHandlers) };
}
