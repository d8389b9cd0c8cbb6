// What a handler does with `res` and `next`, and whether each of its answers is its last act.
import type { Binding, NodePath } from '@babel/traverse';
import type { CallExpression, Function as FunctionNode, Statement } from '@babel/types';
import { Left } from './reasons';
import { childOf, memberOf, methodOf } from '../project/nodes';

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
  res?: Binding,
  next?: Binding,
): { answers: Answer[]; usesRes: boolean } {
  const answers: Answer[] = [];
  let usesRes = false;
  const add = (call: NodePath<CallExpression>, method: string, setters: Answer['setters']): void => {
    if (call.getFunctionParent() !== fn || call.node.arguments.some(({ type }) => /Function/.test(type)))
      throw new Left('callback');
    const whole = withPrefix(call);
    let top = whole;
    while (top.parent.type === 'ConditionalExpression' && top.key !== 'test') top = withPrefix(top.parentPath!);
    const holder = top.parentPath!;
    if (holder !== fn && !holder.isReturnStatement() && !holder.isExpressionStatement()) throw new Left('goesOn');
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
    else if (setters.length > 0 && path.parent.type === 'ReturnStatement') throw new Left('mayNotAnswer');
    else throw new Left(path.key === 'object' ? 'unknownMethod' : 'passesRes');
  }
  for (const reference of next?.referencePaths ?? []) {
    const isForPromise = /^(?:then|catch)$/.test(methodOf(reference.parentPath!));
    if (!isCalled(reference)) throw new Left(isForPromise ? 'callback' : 'passesNext');
    add(reference.parentPath as NodePath<CallExpression>, 'next', []);
  }
  return { answers, usesRes };
}

const isCalled = (path: NodePath): boolean => path.key === 'callee' && path.parent.type === 'CallExpression';

function withPrefix(path: NodePath): NodePath {
  const { parent } = path;
  const isPrefix =
    parent.type === 'AwaitExpression' || (parent.type === 'UnaryExpression' && parent.operator === 'void');
  return isPrefix ? withPrefix(path.parentPath!) : path;
}

/** Throws unless every way through a handler ends in one answer or a throw. Gives each `return;` or `break` after an answer. */
export function checkFlow(fn: NodePath<FunctionNode>, answers: Answer[]): Map<NodePath, NodePath> {
  const ends = new Set(answers.map(({ whole }) => whole.node));
  const leftOver = new Map<NodePath, NodePath>();
  const always = (path: NodePath): boolean =>
    ends.has(path.node) ||
    (path.isConditionalExpression() && always(path.get('consequent')) && always(path.get('alternate')));
  for (const { holder } of answers)
    if (holder.isExpressionStatement() && !(always(holder.get('expression')) && isLastAct(holder)))
      throw new Left('goesOn');

  const broken = new Set<NodePath>();
  const all = (list: NodePath<Statement>[]): boolean => {
    const at = list.findIndex((each) => !completes(each));
    if (at !== -1 && list[at + 1] && isExit(list[at + 1])) leftOver.set(list[at], list[at + 1]);
    return at === -1;
  };
  /** Whether the statement after this one can be reached with no answer given. */
  function completes(path: NodePath): boolean {
    if (path.isReturnStatement() && !(path.node.argument && always(childOf(path, 'argument'))))
      throw new Left('mayNotAnswer');
    if (path.isBreakStatement()) broken.add(path.findParent((each) => each.isSwitchStatement() || each.isLoop())!);
    if (path.isCompletionStatement()) return false;
    if (path.isExpressionStatement()) return !always(path.get('expression'));
    if (path.isBlockStatement()) return all(path.get('body'));
    if (path.isIfStatement())
      return [path.get('consequent'), path.get('alternate')]
        .map((each) => !each.node || completes(each as NodePath))
        .includes(true);
    if (path.isTryStatement()) return [path.get('block'), childOf(path, 'handler.body')].map(completes).includes(true);
    if (path.isSwitchStatement()) {
      const fallsOut = path
        .get('cases')
        .map((each) => all(each.get('consequent')))
        .at(-1);
      return fallsOut || broken.has(path) || path.node.cases.every(({ test }) => test);
    }
    if (path.isLoop() || path.isLabeledStatement() || path.isWithStatement()) completes(childOf(path, 'body'));
    return true;
  }
  const body = childOf(fn, 'body');
  if (body.isBlockStatement() ? completes(body) : !always(body)) throw new Left('mayNotAnswer');
  return leftOver;
}

const isExit = (path: NodePath): boolean =>
  (path.isReturnStatement() && !path.node.argument) || (path.isBreakStatement() && !path.node.label);

/** Whether the handler ends right after a statement. */
function isLastAct(path: NodePath): boolean {
  const parent = path.parentPath!;
  const later = path.inList ? path.getAllNextSiblings() : [];
  const following = later.find((each) => !each.isFunctionDeclaration() && !each.isEmptyStatement());
  if (following && !isExit(following)) return false;
  if (following?.isBreakStatement())
    return isLastAct(following.findParent((each) => each.isSwitchStatement() || each.isLoop())!);
  if (following || parent.isFunction()) return true;
  if (parent.isSwitchCase()) return parent.getAllNextSiblings().length === 0 && isLastAct(parent.parentPath);
  if (parent.isCatchClause()) return isLastAct(parent.parentPath);
  return (parent.isBlockStatement() || parent.isIfStatement() || parent.isTryStatement()) && isLastAct(parent);
}
