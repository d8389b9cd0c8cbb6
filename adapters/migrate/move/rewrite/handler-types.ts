// The types that a handler had, as the type arguments of its action.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode, Node } from '@babel/types';
import type { RequestUses } from '../analyse/handlers/request-uses';
import type { Edit } from '../edit/spans';
import {
  annotationOf,
  endOf,
  isChaining,
  isFunction,
  keyOf,
  parentOf,
  startOf,
  textOf,
  walk,
  withCasts,
} from '../project/nodes';
import type { Source } from '../project/source';
import type { Setting } from './pass';

/** What decides them. */
interface Needs {
  uses: RequestUses;
  usesRes: boolean;
  inlinePath: string | undefined;
  /** The route that it is written in. */
  route: NodePath<CallExpression> | undefined;
}

/** Such as `<AuthRequest>`, or nothing where Express's own types will do. The edits take off a type that no longer fits. */
export function readTypes(
  fn: NodePath<FunctionNode>,
  needs: Needs,
  source: Source,
  setting: Setting,
): { typeArguments: string; edits: Edit[] } {
  const { text } = source;
  const { uses, usesRes } = needs;
  const isExpress = (type: string, ...names: string[]): boolean =>
    /^(?:\w+\.)?\w+$/.test(type) &&
    names.includes(type.split('.').at(-1)!) &&
    importedFrom(fn, type.split('.')[0]) === 'express';
  const declared = declaredType(fn, text);
  const isOwn = declared !== undefined && !isExpress(declared.type, 'RequestHandler', 'Handler');
  const [req, res] = ['Request', 'Response'].map((name, at) => {
    const own = annotationOf(fn.node.params[at], text);
    if (own !== undefined) return isExpress(own, name) ? undefined : own;
    return isOwn ? `Parameters<${declared.type}>[${at}]` : fromRoute(name, needs, text, setting);
  });

  const isInferred = !declared && !needs.route?.node.typeParameters && !annotationOf(fn.node.params[0], text);
  const first =
    uses.keepsReq || uses.params || uses.query
      ? isInferred
        ? inferredRequest(needs, source, setting)
        : req
      : undefined;
  const typeArguments = usesRes && res ? `<${first ?? setting.use('Request')}, ${res}>` : first ? `<${first}>` : '';
  // A branch takes no function of Express's type, and the app's own may promise more than `toHandler` does.
  const { annotation } = declared ?? {};
  return {
    typeArguments,
    edits: annotation ? [{ start: startOf(annotation), end: endOf(annotation), text: '' }] : [],
  };
}

/** `router.get<Params, Answer, Body, Query, Locals>` gives `req` all of those, and `res` two. The first may be the path. */
function fromRoute(name: string, { route }: Needs, text: string, setting: Setting): string | undefined {
  const given = (route?.node.typeParameters?.params ?? []) as Node[];
  const types = given
    .map((each) => textOf(each, text))
    .filter((type, at) => at > 0 || !/^(?:['"`]|string$|typeof )/.test(type));
  if (name === 'Request') return types.length > 0 ? `${setting.use('Request')}<${types.join(', ')}>` : undefined;
  return types[4] && `${setting.use('Response')}<${types[1]}, ${types[4]}>`;
}

/** The type that a function gets from its cast, its variable, its factory or its object. */
function declaredType(own: NodePath<FunctionNode>, text: string): { type: string; annotation?: Node } | undefined {
  // A wrapper that goes stood between the function and its type.
  const fn = (
    own.key === 0 && own.parentPath.isCallExpression() && !isChaining(own.parentPath) ? own.parentPath : own
  ) as NodePath;
  const typed = (path: NodePath): Node =>
    withCasts(path) !== path
      ? withCasts(path).node
      : path.parent.type === 'VariableDeclarator'
        ? path.parent.id
        : path.parent;
  const type = fn.isMethod() || fn.isDeclaration() ? undefined : annotationOf(typed(fn), text);
  const { typeAnnotation } = typed(fn) as { typeAnnotation?: Node };
  if (type) return { type, annotation: typeAnnotation?.type === 'TSTypeAnnotation' ? typeAnnotation : undefined };
  const isReturned = fn.key === 'body' || fn.parent.type === 'ReturnStatement';
  const factory = isReturned ? fn.getFunctionParent()?.node : undefined;
  const returned = factory?.returnType as (Node & { typeAnnotation: Node }) | undefined;
  if (factory && returned) {
    let returns = 0;
    walk(factory.body, (node) => !isFunction(node) && void (returns += Number(node.type === 'ReturnStatement')));
    return {
      type: textOf(returned.typeAnnotation, text),
      annotation: returns <= 1 && !factory.async ? returned : undefined,
    };
  }
  const member = fn.isObjectMethod() ? fn : parentOf(fn);
  if (!member.isObjectMember()) return undefined;
  const [holder, key] = [annotationOf(typed(member.parentPath), text), keyOf(member.node.key, member.node.computed)];
  return holder && holder !== 'const' && key ? { type: `${holder}['${key}']` } : undefined;
}

/** Express's types read the params of an inline handler from its path. The bundle's are any strings, which mostly does. */
function inferredRequest({ uses, inlinePath = '' }: Needs, { file }: Source, setting: Setting): string | undefined {
  const fields = paramFields(inlinePath);
  const { noUncheckedIndexedAccess, noPropertyAccessFromIndexSignature } =
    setting.project.settings.tsconfigOf(file)?.config.compilerOptions ?? {};
  const needsFields =
    uses.keepsReqParams ||
    noUncheckedIndexedAccess ||
    noPropertyAccessFromIndexSignature ||
    fields.some((each) => each.endsWith('[]'));
  // It can read another only if a guard beside it has given the route Express's general type.
  const readsOwn = uses.paramNames.every((name) => fields.some((each) => /^\w+/.exec(each)![0] === name));
  return fields.length > 0 && uses.mayReadParams && needsFields && readsOwn
    ? `${setting.use('Request')}<{ ${fields.join('; ')} }>`
    : undefined;
}

function importedFrom(path: NodePath, name: string): string | undefined {
  const declaration = path.scope.getBinding(name)?.path.parent;
  return declaration?.type === 'ImportDeclaration' ? declaration.source.value : undefined;
}

function paramFields(routePath: string): string[] {
  return [...routePath.matchAll(/([:*])(\w+)(?:\([^)]*\))?(\?)?/g)].map(({ 1: sign, 2: name, 3: mark, index }) => {
    const isOptional = mark || /\{[^}]*$/.test(routePath.slice(0, index));
    return `${name}${isOptional ? '?' : ''}: string${sign === '*' ? '[]' : ''}`;
  });
}
