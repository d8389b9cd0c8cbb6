// What a function does with `res` and `next`.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode } from '@babel/types';
import {
  argumentsOf,
  isCalled,
  isOnlyTested,
  memberOf,
  methodOf,
  parentOf,
  startOf,
  withCasts,
} from '../../project/nodes';
import { Left } from '../verdicts/reasons';

/** A call that answers or passes the request on. */
export interface Answer {
  call: NodePath<CallExpression>;
  /** `next`, a method of `res`, or `helper`. */
  method: string;
  /** The calls before it in its chain, such as `res.status(201)`. */
  setters: NodePath<CallExpression>[];
  /** The call with any `void` or `await` before it, and any `.end()` after it. */
  whole: NodePath;
  /** The statement that it ends, or the function if that has only an expression. */
  holder: NodePath;
  /** An `end()` that follows it and does nothing: in its chain, or as the next statement. */
  spareEnd?: NodePath;
}

/** What a function does with the `res` that it is given: it always answers before it is done, or never. */
export interface Helper {
  answers: boolean;
  isAsync: boolean;
  /** Whether it may return `res`. */
  givesRes: boolean;
}

/** Tells that of the function which a call gives `res` as an argument, or throws why the caller is left. */
export type HelperOf = (argument: NodePath) => Helper;

/** A function's answers. */
export interface Answers {
  answers: Answer[];
  /** Whether it needs `res` for anything else. */
  usesRes: boolean;
  givesRes: boolean;
}

const ANSWERING = /^(?:json|jsonp|send|sendStatus|end|redirect|render|sendFile|download)$/;
const ENDING = /^(?:json|jsonp|send|sendStatus|end)$/;
const SETTERS =
  /^(?:status|set|header|setHeader|append|appendHeader|removeHeader|type|contentType|cookie|clearCookie|location|vary|links|attachment|writeHead|write|on|once|off|removeListener|flushHeaders|setTimeout)$/;
const FIELDS =
  /^(?:locals|statusCode|statusMessage|headersSent|writableEnded|destroyed|app|get|getHeader|getHeaders|hasHeader)$/;

/** Finds them. `names` are those of `req`, `res` and `next`. */
export function findAnswers(fn: NodePath<FunctionNode>, names: (string | undefined)[], helperOf: HelperOf): Answers {
  const [, res, next] = names.map((name) => fn.scope.getOwnBinding(name ?? ''));
  const found: Answers = { answers: [], usesRes: false, givesRes: false };
  const add = (call: NodePath<CallExpression>, method: string, setters: Answer['setters'] = []): void => {
    const previous = found.answers.at(-1);
    const answer = readAnswer(fn, call, method, setters);
    const isSpare =
      isBareEnd(call) && setters.length === 0 && previous && ENDING.test(previous.method) && !previous.spareEnd;
    const follows =
      isSpare &&
      previous.whole.parent.type === 'ExpressionStatement' &&
      answer.whole.parentPath === previous.holder.getNextSibling();
    if (follows) previous.spareEnd = answer.holder;
    else found.answers.push(answer);
  };

  for (const reference of (res?.referencePaths ?? []).toSorted((a, b) => startOf(a.node) - startOf(b.node))) {
    const setters: Answer['setters'] = [];
    let path = withCasts(reference);
    for (; SETTERS.test(memberOf(path) ?? '') && isCalled(parentOf(path)); path = parentOf(path, 2))
      setters.push(parentOf(path).parentPath as NodePath<CallExpression>);
    const member = memberOf(path) ?? '';
    if (ANSWERING.test(member) && isCalled(parentOf(path))) {
      add(parentOf(path).parentPath as NodePath<CallExpression>, member, setters);
      continue;
    }
    found.usesRes = true;
    if (path.listKey === 'arguments' && path.parent.type === 'CallExpression') {
      const [call, helper] = [parentOf(path) as NodePath<CallExpression>, helperOf(path)];
      const isWaitedFor =
        call.parent.type === 'AwaitExpression' || (helper.answers && call.parent.type !== 'UnaryExpression');
      if (call.getFunctionParent() !== fn || (helper.isAsync && !isWaitedFor)) throw new Left('callback', call);
      if (helper.answers) add(call, 'helper');
      else if (helper.givesRes && !isOnlyTested(withPrefix(call))) throw new Left('passesRes', call);
    } else if (setters.length > 0 && /^(?:ReturnStatement|ArrowFunctionExpression)$/.test(path.parent.type)) {
      // A chain of setters gives `res`.
      found.givesRes = true;
    } else if (!FIELDS.test(member) && !isOnlyTested(withPrefix(path))) {
      throw new Left(path.key === 'object' ? 'unknownMethod' : 'passesRes', path);
    }
  }
  for (const reference of next?.referencePaths ?? []) {
    const isForPromise = /^(?:then|catch)$/.test(methodOf(parentOf(reference)));
    if (!isCalled(reference)) throw new Left(isForPromise ? 'callback' : 'passesNext', reference);
    add(reference.parentPath as NodePath<CallExpression>, 'next');
  }
  return found;
}

const isBareEnd = (call: NodePath): boolean => methodOf(call) === 'end' && argumentsOf(call).length === 0;

function readAnswer(fn: NodePath, call: NodePath<CallExpression>, method: string, setters: Answer['setters']): Answer {
  const takesCallback = method !== 'helper' && call.node.arguments.some(({ type }) => /Function/.test(type));
  if (call.getFunctionParent() !== fn || takesCallback) throw new Left('callback', call);
  const chained = parentOf(call, 2);
  const spareEnd = ENDING.test(method) && memberOf(call) === 'end' && isBareEnd(chained) ? chained : undefined;
  const whole = withPrefix(spareEnd ?? call);
  let top = whole;
  while (top.parent.type === 'ConditionalExpression' && top.key !== 'test') top = withPrefix(parentOf(top));
  const holder = parentOf(top);
  if (holder !== fn && !holder.isReturnStatement() && !holder.isExpressionStatement()) throw new Left('goesOn', call);
  return { call, method, setters, whole, holder, spareEnd };
}

function withPrefix(path: NodePath): NodePath {
  const { parent } = path;
  const isPrefix =
    parent.type === 'AwaitExpression' || (parent.type === 'UnaryExpression' && parent.operator === 'void');
  return isPrefix ? withPrefix(parentOf(path)) : path;
}
