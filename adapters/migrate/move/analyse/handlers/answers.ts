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
import { isLeft, leave, type Left } from '../verdicts/reasons';
import { isAnswering, roleOf } from './res-methods';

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

/** Tells that of the function which a call gives `res` as an argument, or why the caller is left. */
export type HelperOf = (argument: NodePath) => Helper | Left;

/** A function's answers. */
export interface Answers {
  answers: Answer[];
  /** Whether it needs `res` for anything else. */
  usesRes: boolean;
  givesRes: boolean;
}

/** Finds them. `names` are those of `req`, `res` and `next`. */
export function findAnswers(
  fn: NodePath<FunctionNode>,
  names: (string | undefined)[],
  helperOf: HelperOf,
): Answers | Left {
  const [, res, next] = names.map((name) => fn.scope.getOwnBinding(name ?? ''));
  const found: Answers = { answers: [], usesRes: false, givesRes: false };
  for (const reference of (res?.referencePaths ?? []).toSorted((a, b) => startOf(a.node) - startOf(b.node))) {
    const problem = readUseOfRes(fn, reference, found, helperOf);
    if (problem) return problem;
  }
  for (const reference of next?.referencePaths ?? []) {
    const isForPromise = /^(?:then|catch)$/.test(methodOf(parentOf(reference)));
    if (!isCalled(reference)) return leave(isForPromise ? 'callback' : 'passesNext', reference);
    const problem = addAnswer(fn, found, callAround(reference), 'next');
    if (problem) return problem;
  }
  return found;
}

/** Adds one use of `res` to what was found, unless it is a reason to leave. */
function readUseOfRes(fn: NodePath, reference: NodePath, found: Answers, helperOf: HelperOf): Left | undefined {
  const setters: Answer['setters'] = [];
  let path = withCasts(reference);
  for (; roleOf(memberOf(path)) === 'setter' && isCalled(parentOf(path)); path = parentOf(path, 2))
    setters.push(callAround(parentOf(path)));
  const member = memberOf(path) ?? '';
  if (isAnswering(member) && isCalled(parentOf(path)))
    return addAnswer(fn, found, callAround(parentOf(path)), member, setters);

  found.usesRes = true;
  if (path.listKey === 'arguments' && path.parent.type === 'CallExpression') {
    const [call, helper] = [callAround(path), helperOf(path)];
    if (isLeft(helper)) return helper;
    const isWaitedFor =
      call.parent.type === 'AwaitExpression' || (helper.answers && call.parent.type !== 'UnaryExpression');
    if (call.getFunctionParent() !== fn || (helper.isAsync && !isWaitedFor)) return leave('callback', call);
    if (helper.answers) return addAnswer(fn, found, call, 'helper');
    return helper.givesRes && !isOnlyTested(withPrefix(call)) ? leave('passesRes', call) : undefined;
  }
  // A chain of setters gives `res`.
  if (setters.length > 0 && /^(?:ReturnStatement|ArrowFunctionExpression)$/.test(path.parent.type))
    return void (found.givesRes = true);
  if (roleOf(member) === 'field' || isOnlyTested(withPrefix(path))) return undefined;
  return leave(path.key === 'object' ? 'unknownMethod' : 'passesRes', path);
}

function addAnswer(
  fn: NodePath,
  { answers }: Answers,
  call: NodePath<CallExpression>,
  method: string,
  setters: Answer['setters'] = [],
): Left | undefined {
  const previous = answers.at(-1);
  const answer = readAnswer(fn, call, method, setters);
  if (isLeft(answer)) return answer;
  const isSpare =
    isBareEnd(call) && setters.length === 0 && previous && roleOf(previous.method) === 'ends' && !previous.spareEnd;
  const follows =
    isSpare &&
    previous.whole.parent.type === 'ExpressionStatement' &&
    answer.whole.parentPath === previous.holder.getNextSibling();
  if (follows) previous.spareEnd = answer.holder;
  else answers.push(answer);
}

const callAround = (path: NodePath): NodePath<CallExpression> => parentOf(path) as NodePath<CallExpression>;

const isBareEnd = (call: NodePath): boolean => methodOf(call) === 'end' && argumentsOf(call).length === 0;

function readAnswer(
  fn: NodePath,
  call: NodePath<CallExpression>,
  method: string,
  setters: Answer['setters'],
): Answer | Left {
  const takesCallback = method !== 'helper' && call.node.arguments.some(({ type }) => /Function/.test(type));
  if (call.getFunctionParent() !== fn || takesCallback) return leave('callback', call);
  const chained = parentOf(call, 2);
  const spareEnd = roleOf(method) === 'ends' && memberOf(call) === 'end' && isBareEnd(chained) ? chained : undefined;
  const whole = withPrefix(spareEnd ?? call);
  let top = whole;
  while (top.parent.type === 'ConditionalExpression' && top.key !== 'test') top = withPrefix(parentOf(top));
  const holder = parentOf(top);
  if (holder !== fn && !holder.isReturnStatement() && !holder.isExpressionStatement()) return leave('goesOn', call);
  return { call, method, setters, whole, holder, spareEnd };
}

function withPrefix(path: NodePath): NodePath {
  const { parent } = path;
  const isPrefix =
    parent.type === 'AwaitExpression' || (parent.type === 'UnaryExpression' && parent.operator === 'void');
  return isPrefix ? withPrefix(parentOf(path)) : path;
}
