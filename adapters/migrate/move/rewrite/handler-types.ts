// Carries a handler's TypeScript types over to its action, as type arguments.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import type { Movable } from '../analyse/handlers/handlers';
import type { RequestUses } from '../analyse/handlers/request-uses';
import { declaredType, isSpecific, typeArgumentsOf } from '../analyse/values/declared-type';
import { moduleOfName } from '../edit/declarations';
import { insert, type Edit } from '../edit/spans';
import { annotationOf, endOf, spanOf, startOf, textOf } from '../project/nodes';
import type { FileAst } from '../project/source';
import type { PassContext } from './run-passes';

/** What an action needs, to be checked as its handler was. */
export interface ActionTypes {
  /** Such as `<AuthRequest>`, or nothing where Express's own types will do. */
  typeArguments: string;
  /** The type of what it answers with, such as `Order` of `Response<Order>`. */
  answer: string | undefined;
  /** These take off a type that no longer fits. */
  edits: Edit[];
}

/** Reads an action's types from the handler's annotations, or else from its route. */
export function readTypes({ index, change, inline }: Movable, source: FileAst, context: PassContext): ActionTypes {
  const { text, functions, routerCalls } = source;
  const { uses, usesRes } = change;
  const [fn, route] = [functions[index], inline && routerCalls[inline.index]];
  const isExpress = (type: string, names: RegExp): boolean =>
    /^[\w.]+(?:<[^]*>)?$/.test(type) &&
    names.test(type.split('<')[0]) &&
    moduleOfName(fn, type.split(/[.<]/)[0]) === 'express';
  const declared = declaredType(fn, text);
  const isOwn = declared && !isExpress(declared.type, /\b(?:Request)?Handler$/);
  const whole = isOwn ? declared.type : inline?.inferred?.from;
  // `RequestHandler` and `router.get` both take Params, Answer, Body, Query and Locals. `get` may take the path first.
  const ofRoute = ((route?.node.typeParameters?.params ?? []) as Node[])
    .map((each) => textOf(each, text))
    .filter((type, at) => at > 0 || !/^(?:['"`]|string$|typeof )/.test(type));
  const given = isOwn ? [] : declared ? typeArgumentsOf(declared.type) : ofRoute;
  const [ownReq, ownRes] = fn.node.params.map((each) => annotationOf(each, text));
  const unlessPlain = (type: string, name: RegExp): string | undefined =>
    isExpress(type, name) && !type.includes('<') ? undefined : type;

  const reqOf = (): string | undefined => {
    if (ownReq !== undefined) return unlessPlain(ownReq, /\bRequest$/);
    if (given.length > 0) return `${context.use('Request')}<${given.join(', ')}>`;
    return whole ? `Parameters<${whole}>[0]` : declared ? undefined : inferredRequest(uses, inline?.path, context);
  };
  const resOf = (): string | undefined => {
    if (ownRes !== undefined) return unlessPlain(ownRes, /\bResponse$/);
    return given[4] ? `${context.use('Response')}<${given[1]}, ${given[4]}>` : whole && `Parameters<${whole}>[1]`;
  };
  const req = uses.keepsReq || uses.params || uses.query ? reqOf() : undefined;
  const res = usesRes ? resOf() : undefined;

  const isOfExpress = ownRes === undefined ? !isOwn : isExpress(ownRes, /\bResponse$/);
  const plain = ownRes === undefined ? given[1] : typeArgumentsOf(ownRes)[0];
  // An app's own type for `res` is asked what its `json` takes, unless nothing shows that it narrows that.
  const own = ownRes ?? declared?.type ?? '';
  const definition = new RegExp(`\\b(?:type|interface) ${/^\w*/.exec(own)?.[0]}\\b[^;]*?(?:Response|Handler)<`);
  const narrows = typeArgumentsOf(own).length > 0 || definition.test(text);
  const answer = isOfExpress
    ? plain
    : narrows
      ? `Parameters<${resOf()}[${context.quote}json${context.quote}]>[0]`
      : undefined;
  // A branch takes no function of Express's type, and the app's own may promise more than `toHandler` does.
  const { annotations = [] } = declared ?? {};
  return {
    typeArguments: res ? `<${req ?? context.use('Request')}, ${res}>` : req ? `<${req}>` : '',
    answer: answer && isSpecific(answer) ? answer : undefined,
    edits: annotations.map((each) => ({ ...spanOf(each), text: '' })),
  };
}

/** Express's types read the params of an inline handler from its path, and the bundle's are any strings. */
function inferredRequest(uses: RequestUses, path: string | undefined, context: PassContext): string | undefined {
  const fields = paramFields(path ?? '');
  // It can read another only if a guard beside it has given the route Express's general type.
  const readsOwn = uses.paramNames.every((name) => fields.some((each) => each.split(/\W/)[0] === name));
  return fields.length > 0 && uses.mayReadParams && readsOwn
    ? `${context.use('Request')}<{ ${fields.join('; ')} }>`
    : undefined;
}

function paramFields(routePath: string): string[] {
  return [...routePath.matchAll(/([:*])(\w+)(?:\([^)]*\))?(\?)?/g)].map(({ 1: sign, 2: name, 3: mark, index }) => {
    const isOptional = mark || /\{[^}]*$/.test(routePath.slice(0, index));
    return `${name}${isOptional ? '?' : ''}: string${sign === '*' ? '[]' : ''}`;
  });
}

/** Annotates an action's bundle parameter, which is no longer inferred once `toHandler` is removed. */
export function typeBundle({ node }: NodePath<CallExpression>, text: string, context: PassContext): Edit[] {
  const [action] = node.arguments;
  const [bundle] = 'params' in action ? action.params : [];
  if (!context.isTyped || !bundle || (bundle as { typeAnnotation?: unknown }).typeAnnotation) return [];
  const type = `: ${context.use('ExpressBundle')}${node.typeParameters ? textOf(node.typeParameters, text) : ''}`;
  const hasParentheses = /\(\s*$/.test(text.slice(startOf(action), startOf(bundle)));
  return hasParentheses
    ? [insert(endOf(bundle), type)]
    : [insert(startOf(bundle), '('), insert(endOf(bundle), `${type})`)];
}
