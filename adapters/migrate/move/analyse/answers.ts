// What a handler does with `res` and `next`.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode } from '@babel/types';
import { Left } from './reasons';
import { isCalled, memberOf, methodOf } from '../project/nodes';

/** A call that answers or passes the request on. */
export interface Answer {
  call: NodePath<CallExpression>;
  /** `next`, or a method of `res`. */
  method: string;
  /** The calls before it in its chain, such as `res.status(201)`. */
  setters: NodePath<CallExpression>[];
  /** The call with any `void` or `await` before it. */
  whole: NodePath;
  /** The statement that it ends, or the handler if that has only an expression. */
  holder: NodePath;
}

const ANSWERING = /^(?:json|jsonp|send|sendStatus|end|redirect|render|sendFile|download)$/;
const SETTERS =
  /^(?:status|set|header|setHeader|append|appendHeader|removeHeader|type|contentType|cookie|clearCookie|location|vary|links|attachment|writeHead|write)$/;
const FIELDS = /^(?:locals|statusCode|statusMessage|headersSent|app|get|getHeader|getHeaders|hasHeader)$/;

/** The answers of a handler, and whether it needs `res` for anything else. */
export function findAnswers(
  fn: NodePath<FunctionNode>,
  names: (string | undefined)[],
): { answers: Answer[]; usesRes: boolean } {
  const [, res, next] = names.map((name) => fn.scope.getOwnBinding(name ?? ''));
  const answers: Answer[] = [];
  let usesRes = false;
  const add = (call: NodePath<CallExpression>, method: string, setters: Answer['setters']): void => {
    if (call.getFunctionParent() !== fn || call.node.arguments.some(({ type }) => /Function/.test(type)))
      throw new Left('callback', call);
    const whole = withPrefix(call);
    let top = whole;
    while (top.parent.type === 'ConditionalExpression' && top.key !== 'test') top = withPrefix(top.parentPath!);
    const holder = top.parentPath!;
    if (holder !== fn && !holder.isReturnStatement() && !holder.isExpressionStatement()) throw new Left('goesOn', call);
    answers.push({ call, method, setters, whole, holder });
  };

  for (const reference of res?.referencePaths ?? []) {
    const setters: Answer['setters'] = [];
    let path = reference;
    for (; SETTERS.test(memberOf(path) ?? '') && isCalled(path.parentPath!); path = path.parentPath!.parentPath!)
      setters.push(path.parentPath!.parentPath as NodePath<CallExpression>);
    const member = memberOf(path);
    // A chain of setters gives `res`, which must go nowhere.
    const isDropped =
      setters.length > 0 && /^(?:ExpressionStatement|ArrowFunctionExpression)$/.test(withPrefix(path).parent.type);
    if (member !== undefined && ANSWERING.test(member) && isCalled(path.parentPath!))
      add(path.parentPath!.parentPath as NodePath<CallExpression>, member, setters);
    else if (isDropped || FIELDS.test(member ?? '')) usesRes = true;
    else if (setters.length > 0 && path.parent.type === 'ReturnStatement') throw new Left('mayNotAnswer', path);
    else throw new Left(path.key === 'object' ? 'unknownMethod' : 'passesRes', path);
  }
  for (const reference of next?.referencePaths ?? []) {
    const isForPromise = /^(?:then|catch)$/.test(methodOf(reference.parentPath!));
    if (!isCalled(reference)) throw new Left(isForPromise ? 'callback' : 'passesNext', reference);
    add(reference.parentPath as NodePath<CallExpression>, 'next', []);
  }
  return { answers, usesRes };
}

function withPrefix(path: NodePath): NodePath {
  const { parent } = path;
  const isPrefix =
    parent.type === 'AwaitExpression' || (parent.type === 'UnaryExpression' && parent.operator === 'void');
  return isPrefix ? withPrefix(path.parentPath!) : path;
}
