// Checks that a handler does nothing after it responds, because an action responds by returning.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Statement } from '@babel/types';
import { childOf, parentOf } from '../../project/nodes';
import type { Answer } from './answers';
import { blocker, type Blocker } from './reasons';

/** Returns a blocker if a handler runs more code after it responds. */
export function goesOnAfter(answers: Answer[]): Blocker | undefined {
  const found = answers.find(({ holder, spareEnd }) => {
    if (!holder.isExpressionStatement()) return false;
    const last = spareEnd?.isStatement() ? spareEnd : holder;
    return !answersAlways(childOf(holder, 'expression'), answers) || !(last.isReturnStatement() || isLastAct(last));
  });
  return found && blocker('goesOn', found.holder);
}

function answersAlways(path: NodePath, answers: Answer[]): boolean {
  if (!path.isConditionalExpression()) return answers.some(({ whole }) => whole.node === path.node);
  return answersAlways(path.get('consequent'), answers) && answersAlways(path.get('alternate'), answers);
}

/** Checks that every code path responds or throws. Returns each `return` or `break` that follows a response. */
export function followPaths(fn: NodePath<FunctionNode>, answers: Answer[]): NodePath[] | Blocker {
  let emptyReturn: NodePath | undefined;
  const leftOver: NodePath[] = [];
  const always = (path: NodePath): boolean => answersAlways(path, answers);
  const broken = new Set<NodePath | undefined>();
  const all = (list: NodePath<Statement>[]): boolean => {
    const at = list.findIndex((each) => !completes(each));
    const following =
      at === -1 ? undefined : list.slice(at + 1).find((each) => !answers.some(({ spareEnd }) => spareEnd === each));
    if (following && isExit(following)) leftOver.push(following);
    return at === -1;
  };
  /** Whether the statement after this one can be reached with no answer given. */
  function completes(path: NodePath): boolean {
    if (path.isReturnStatement() && !(path.node.argument && always(childOf(path, 'argument')))) emptyReturn ??= path;
    if (path.isBreakStatement()) broken.add(brokenBy(path));
    if (path.isCompletionStatement()) return false;
    if (path.isExpressionStatement()) return !always(path.get('expression'));
    if (path.isBlockStatement()) return all(path.get('body'));
    if (path.isIfStatement())
      return [path.get('consequent'), path.get('alternate')]
        .map((each) => !each.node || completes(each as NodePath))
        .includes(true);
    if (path.isTryStatement())
      return [path.get('block'), ...(path.node.handler ? [childOf(path, 'handler.body')] : [])]
        .map(completes)
        .includes(true);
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
  const fallsOut = body.isBlockStatement() ? completes(body) : !always(body);
  return emptyReturn || fallsOut ? blocker('mayNotAnswer', emptyReturn ?? fn) : leftOver;
}

const brokenBy = (path: NodePath): NodePath =>
  path.findParent((each) => each.isSwitchStatement() || each.isLoop()) ?? path;

// Express ignores what a handler returns, such as `false`.
const isExit = (path: NodePath): boolean =>
  (path.isReturnStatement() &&
    /^(?:|Identifier|(?:Null|Boolean|Numeric|String)Literal)$/.test(path.node.argument?.type ?? '')) ||
  (path.isBreakStatement() && !path.node.label);

/** Whether the handler ends right after a statement: by itself, or if it `mayExit`, by a `return` or a `break`. */
export function isLastAct(path: NodePath, mayExit = true): boolean {
  const parent = parentOf(path);
  const later = path.inList ? path.getAllNextSiblings() : [];
  const following = later.find((each) => !each.isFunctionDeclaration() && !each.isEmptyStatement());
  if (following && !(mayExit && isExit(following))) return false;
  if (following?.isBreakStatement()) return isLastAct(brokenBy(following));
  if (following || parent.isFunction()) return true;
  if (parent.isSwitchCase()) return parent.getAllNextSiblings().length === 0 && isLastAct(parent.parentPath, mayExit);
  return /^(?:BlockStatement|IfStatement|TryStatement|CatchClause)$/.test(parent.type) && isLastAct(parent, mayExit);
}
