// Finds a function's "answers": the calls on `res` or `next` that respond or pass the request on.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode } from '@babel/types';
import {
  argumentsOf,
  contains,
  identifierOf,
  isCalled,
  isFunction,
  isOnlyTested,
  memberOf,
  methodOf,
  parentOf,
  receiverOf,
  startOf,
  withCasts,
  type Position,
} from '../../project/nodes';
import { afterSetters } from '../values/conduct';
import { isAnswering, roleOf } from '../values/res-methods';
import { blocker, isBlocker, type Blocker } from './reasons';

/** A call that answers or passes the request on. */
export interface Answer {
  call: NodePath<CallExpression>;
  /** `next`, a method of `res`, `helper`, `error helper` or `chain`. */
  method: string;
  /** The calls before it in its chain, such as `res.status(201)`. */
  setters: NodePath[];
  /** The call with any `void` or `await` before it, and any `.end()` after it. */
  whole: NodePath;
  /** The statement that it ends, or the function if that has only an expression. */
  holder: NodePath;
  /** An `end()` that follows it and does nothing: in its chain, or as the next statement. */
  spareEnd?: NodePath;
}

/** Whether an answer is a plain `next()`. */
export const passes = ({ method, call }: Answer): boolean => method === 'next' && call.node.arguments.length === 0;

/** What a helper function does with its `res` argument. It either always responds before it finishes, or never. */
export interface Helper {
  answers: boolean;
  isAsync: boolean;
  isLater: boolean;
  /** Whether it may return `res`. */
  givesRes: boolean;
}

/** Tells what the function does that an argument goes to. */
export interface HelperLookup {
  /** For `res`: how that function responds, or why its caller can't move. */
  of(argument: NodePath): Helper | Blocker;
  /** For `next`: the calls that need a `return`, if that function only passes errors to it. */
  returnsFor?(argument: NodePath): Position[] | undefined;
}

/** A function's answers. */
export interface Answers {
  fn: NodePath;
  next: string | undefined;
  answers: Answer[];
  /** The callbacks of its promise chains, which must answer as it must. */
  callbacks: NodePath<FunctionNode>[];
  /** Where `next` is given to a promise or a helper. */
  handedNext: NodePath[];
  helperReturns: Position[];
  /** Whether it needs `res` for anything else. */
  usesRes: boolean;
  givesRes: boolean;
  /** Whether an answer may be sent only after its call has returned, as a view or a file is. */
  isLater: boolean;
}

/** Finds the calls by which a function responds. `names` are its names for `req`, `res` and `next`. */
export function findAnswers(fn: NodePath, names: (string | undefined)[], helpers: HelperLookup): Answers | Blocker {
  const [, res, next] = names.map((name) => fn.scope.getOwnBinding(name ?? ''));
  const lists = { answers: [], callbacks: [], handedNext: [], helperReturns: [] };
  const search: Answers = { fn, next: names[2], ...lists, usesRes: false, givesRes: false, isLater: false };
  for (const reference of (res?.referencePaths ?? []).toSorted((a, b) => startOf(a.node) - startOf(b.node))) {
    const problem = readUseOfRes(search, reference, helpers);
    if (problem) return problem;
  }
  for (const reference of next?.referencePaths ?? []) {
    const problem = readUseOfNext(search, reference, helpers);
    if (problem) return problem;
  }
  return search;
}

/** Adds one use of `res` to what was found, unless it is a reason to leave. */
function readUseOfRes(search: Answers, reference: NodePath, helpers: HelperLookup): Blocker | undefined {
  const { setters, path } = afterSetters(withCasts(reference));
  const member = memberOf(path) ?? '';
  if (isAnswering(member) && isCalled(parentOf(path)))
    return addAnswer(search, callAround(parentOf(path)), member, setters);

  search.usesRes = true;
  if (path.listKey === 'arguments' && path.parent.type === 'CallExpression') {
    const [call, helper] = [callAround(path), helpers.of(path)];
    if (isBlocker(helper)) return helper;
    const isWaitedFor =
      call.parent.type === 'AwaitExpression' || (helper.answers && call.parent.type !== 'UnaryExpression');
    const isInCallback = !helper.answers && call.getFunctionParent() !== search.fn;
    if (isInCallback || (helper.isAsync && !isWaitedFor)) return blocker('callback', call);
    search.isLater ||= helper.isLater;
    if (helper.answers) return addAnswer(search, call, 'helper');
    return helper.givesRes && !isOnlyTested(withPrefix(call)) ? blocker('passesRes', call) : undefined;
  }
  // A chain of setters gives `res`.
  if (setters.length > 0 && /^(?:ReturnStatement|ArrowFunctionExpression)$/.test(path.parent.type))
    return void (search.givesRes = true);
  if (roleOf(member) === 'field' || isOnlyTested(withPrefix(path))) return undefined;
  return blocker(path.key === 'object' ? 'unknownMethod' : 'passesRes', path);
}

function readUseOfNext(search: Answers, use: NodePath, helpers: HelperLookup): Blocker | undefined {
  const call = callAround(use);
  if (isCalled(use))
    return call.node.arguments.length > 1 ? blocker('nextArguments', use) : addAnswer(search, call, 'next');
  search.handedNext.push(use);
  if (/^(?:then|catch)$/.test(methodOf(call))) {
    const chain = chainAround(use, search.next);
    return chain ? addChain(search, chain) : blocker('callback', use);
  }
  const returns = helpers.returnsFor?.(use);
  if (!returns || isVoid(call) || search.answers.some((each) => each.call === call)) return blocker('passesNext', use);
  search.helperReturns.push(...returns);
  return addAnswer(search, call, 'error helper');
}

function addChain(search: Answers, { call, callbacks }: Chain): Blocker | undefined {
  if (search.callbacks.includes(callbacks[0])) return undefined;
  search.callbacks.push(...callbacks);
  return isVoid(call) ? blocker('callback', call) : addAnswer(search, call, 'chain');
}

function addAnswer(
  search: Answers,
  call: NodePath<CallExpression>,
  method: string,
  setters: NodePath[] = [],
): Blocker | undefined {
  const { answers, fn, next } = search;
  const chains = chainsTo(call, fn, next);
  const takesCallback = isAnswering(method) && call.node.arguments.some(isFunction);
  if (!chains || takesCallback) return blocker('callback', call);
  const problem = chains[0] && addChain(search, chains[0]);
  const answer = problem ?? readAnswer(call, method, setters);
  if (isBlocker(answer)) return answer;
  search.isLater ||= roleOf(method) === 'answers' && method !== 'redirect';
  const previous = answers.at(-1);
  const isSpare =
    isBareEnd(call) && setters.length === 0 && previous && roleOf(previous.method) === 'ends' && !previous.spareEnd;
  const follows =
    isSpare &&
    previous.whole.parent.type === 'ExpressionStatement' &&
    answer.whole.parentPath === previous.holder.getNextSibling();
  if (follows) previous.spareEnd = answer.holder;
  else answers.push(answer);
}

const isVoid = (call: NodePath): boolean => withPrefix(call).isUnaryExpression();

const callAround = (path: NodePath): NodePath<CallExpression> => parentOf(path) as NodePath<CallExpression>;

const isBareEnd = (call: NodePath): boolean => methodOf(call) === 'end' && argumentsOf(call).length === 0;

function readAnswer(call: NodePath<CallExpression>, method: string, setters: NodePath[]): Answer | Blocker {
  const chained = parentOf(call, 2);
  const spareEnd = roleOf(method) === 'ends' && memberOf(call) === 'end' && isBareEnd(chained) ? chained : undefined;
  const whole = withPrefix(spareEnd ?? call);
  let top = whole;
  while (top.parent.type === 'ConditionalExpression' && top.key !== 'test') top = withPrefix(parentOf(top));
  const holder = parentOf(top);
  if (!holder.isFunction() && !holder.isReturnStatement() && !holder.isExpressionStatement())
    return blocker('goesOn', call);
  return { call, method, setters, whole, holder, spareEnd };
}

function withPrefix(path: NodePath): NodePath {
  const { parent } = path;
  const isPrefix =
    parent.type === 'AwaitExpression' || (parent.type === 'UnaryExpression' && parent.operator === 'void');
  return isPrefix ? withPrefix(parentOf(path)) : path;
}

/**
 * The end of a promise chain that responds: `find().then((order) => res.json(order)).catch(next)`. An earlier `then` is
 * excluded: if it responded, a later one would respond again.
 */
interface Chain {
  /** Its last call. */
  call: NodePath<CallExpression>;
  /** The functions of its last `then`, and of a `catch` after that. */
  callbacks: NodePath<FunctionNode>[];
}

const isLink = (path: NodePath): boolean => /^(?:then|catch)$/.test(methodOf(path));

/** The chain that a function, or the name `next`, is one of the last arguments of. */
function chainAround(argument: NodePath, next: string | undefined): Chain | undefined {
  let call = parentOf(argument);
  if (argument.listKey !== 'arguments' || !isLink(call)) return undefined;
  while (memberOf(call) !== undefined && isLink(parentOf(call, 2))) call = parentOf(call, 2);
  const then = methodOf(call) === 'catch' ? receiverOf(call) : call;
  const given = methodOf(then) === 'then' ? [...new Set([then, call])].flatMap(argumentsOf) : [];
  const isPlain = ({ node }: NodePath): boolean =>
    isFunction(node) && !node.generator && !contains(node, (each) => each.type === 'TryStatement' && each.finalizer);
  const callbacks = given.filter(isPlain) as NodePath<FunctionNode>[];
  const isWhole =
    given[0] === callbacks[0] && given.every((each) => isPlain(each) || (next && identifierOf(each.node) === next));
  return isWhole && given.includes(argument) ? { call: call as NodePath<CallExpression>, callbacks } : undefined;
}

/** The promise chains around a node in a handler, innermost first. `undefined` if another callback is around it. */
function chainsTo(path: NodePath, fn: NodePath, next: string | undefined): Chain[] | undefined {
  const inner = path.getFunctionParent();
  if (!inner || inner === fn) return [];
  const chain = chainAround(inner, next);
  const outer = chain && chainsTo(chain.call, fn, next);
  return outer && [chain, ...outer];
}
