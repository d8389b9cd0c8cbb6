// The types that a handler had, as the type arguments of its action.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import type { RequestUses } from '../analyse/request-uses';
import { annotationOf, withCasts } from '../project/nodes';

/** What decides them. `routePath` is that of an inline handler, from which Express's types read the params. */
export interface Typing {
  text: string;
  routePath: string | undefined;
  checksIndexes: boolean;
}

/** Such as `<AuthRequest>`, or nothing where Express's own types will do. */
export function typeArguments(
  fn: NodePath<FunctionNode>,
  uses: RequestUses,
  usesRes: boolean,
  { text, routePath, checksIndexes }: Typing,
): string {
  const outer = withCasts(fn);
  const declared = annotationOf(
    outer === fn ? (fn.parent.type === 'VariableDeclarator' ? fn.parent.id : fn.parent) : outer.node,
    text,
  );
  const isExpress = (type: string | undefined, name: string): boolean =>
    type === undefined ||
    (type.endsWith(name) &&
      importedFrom(fn, type.split('.')[0]) === 'express' &&
      /^(?:\w+\.)?$/.test(type.slice(0, -name.length)));
  const [req, res] = ['Request', 'Response'].map((name, at) => {
    const own = annotationOf(fn.node.params[at], text);
    if (own !== undefined) return isExpress(own, name) ? undefined : own;
    return isExpress(declared, 'RequestHandler') || isExpress(declared, 'Handler')
      ? undefined
      : `Parameters<${declared}>[${at}]`;
  });

  const request = requestType(fn);
  const isInferred = routePath !== undefined && !declared && !annotationOf(fn.node.params[0], text);
  const fields = isInferred ? paramFields(routePath) : [];
  const needsFields =
    fields.length > 0 &&
    uses.mayReadParams &&
    (uses.keepsReqParams || checksIndexes || fields.some((each) => each.endsWith('[]')));
  const usesReq = uses.keepsReq || uses.params || uses.query;
  const first = needsFields ? `${request}<{ ${fields.join('; ')} }>` : usesReq ? req : undefined;
  return usesRes && res ? `<${first ?? request}, ${res}>` : first ? `<${first}>` : '';
}

function importedFrom(path: NodePath, name: string): string | undefined {
  const declaration = path.scope.getBinding(name)?.path.parent;
  return declaration?.type === 'ImportDeclaration' ? declaration.source.value : undefined;
}

function requestType(path: NodePath): string {
  if (importedFrom(path, 'Request') === 'express') return 'Request';
  return importedFrom(path, 'express') === 'express' ? 'express.Request' : "import('express').Request";
}

function paramFields(routePath: string): string[] {
  return [...routePath.matchAll(/([:*])(\w+)(?:\([^)]*\))?(\?)?/g)].map(({ 1: sign, 2: name, 3: mark, index }) => {
    const isOptional = mark || /\{[^}]*$/.test(routePath.slice(0, index));
    return `${name}${isOptional ? '?' : ''}: string${sign === '*' ? '[]' : ''}`;
  });
}
