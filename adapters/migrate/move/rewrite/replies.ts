// An answer, written as what an action returns or throws.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import type { Answer } from '../analyse/answers';
import { indentAt, type Edit } from '../edit/spans';
import { childOf, keyOf, methodOf } from '../project/nodes';

/** The handler and the file that an answer is written in. */
export interface Setting {
  text: string;
  eol: string;
  /** One level of indentation. */
  unit: string;
  semicolon: string;
  use(name: 'Reply'): string;
  req: string | undefined;
  /** The `try` statements that vanish. */
  vanished: Set<Node>;
  hasComment(start: number, end: number): boolean;
}

/** The edits for one answer. With none, the call stays as it is, which an action may make too. */
export interface Written {
  edits: Edit[];
  usesRes: boolean;
}

const KEPT: Written = { edits: [], usesRes: true };
const MOST_ARGUMENTS: Record<string, number> = {
  json: 1,
  send: 1,
  sendStatus: 1,
  end: 0,
  redirect: 2,
  render: 2,
  next: 1,
};
// With one of these an object may be taken for a promise, a stream or a text.
const TELLING_KEYS = /^(?:then|pipe|getReader|toString|__proto__)$/;

const isStatus = (node: Node | undefined): boolean =>
  node?.type === 'NumericLiteral' && Number.isInteger(node.value) && node.value >= 200 && node.value <= 999;

/** Writes an answer. Gives nothing for a `next` that can't be written. */
export function writeAnswer(answer: Answer, setting: Setting, hasReturn: boolean): Written | undefined {
  const { call, method, whole, holder } = answer;
  const { text, eol, semicolon } = setting;
  const args = call.get('arguments');
  const [start, end] = [whole.node.start!, whole.node.end!];
  const isUnusual = !(args.length <= MOST_ARGUMENTS[method]) || args.some((each) => each.isSpreadElement());
  const redirectStatus = method === 'redirect' && args.length === 2 ? args.shift()!.node : undefined;
  const lacksArgument = args.length === 0 && /^(?:sendStatus|redirect|render)$/.test(method);
  const isPlainCall = !isUnusual && !lacksArgument && (!redirectStatus || isStatus(redirectStatus));

  // `res.status(404)` is set before the arguments are worked out, and stays on an error that they throw.
  const setters = [...answer.setters];
  const last = setters.at(-1);
  const folds =
    last !== undefined &&
    methodOf(last) === 'status' &&
    last.node.arguments.length === 1 &&
    isStatus(last.node.arguments[0]) &&
    /^(?:json|send|end|render)$/.test(method) &&
    args.every((each) => cannotThrow(each, setting));
  const statusNode = folds ? setters.pop()!.node.arguments[0] : redirectStatus;
  const status = statusNode && text.slice(statusNode.start!, statusNode.end!);

  // The spans around the arguments are replaced, so what is inside them stays as it is.
  const keptEnd = setters.at(-1)?.node.end ?? start;
  const open = redirectStatus ? startOf(args[0]) : text.indexOf('(', call.node.callee.end!) + 1;
  const isDirect = whole.parentPath === holder;
  const cannotSplit = setters.length > 0 && (!isDirect || whole !== call || isParenthesized(whole));
  if (!isPlainCall || cannotSplit || setting.hasComment(keptEnd, open) || call.node.typeParameters)
    return method === 'next' ? undefined : KEPT;

  const [first] = args;
  const hugs =
    first &&
    !setting.hasComment(open, startOf(first)) &&
    !setting.hasComment(first.node.end!, end) &&
    !isParenthesized(first);
  const canThrow =
    method === 'next' &&
    hugs &&
    isDirect &&
    !holder.isFunction() &&
    !isParenthesized(whole) &&
    isSurelyError(first) &&
    !isCaught(holder, setting);
  const isBare = method === 'json' && hugs && !status && isPlainly(first.node);
  const edits: Edit[] = [];
  let head = canThrow || isBare ? '' : `${setting.use('Reply')}.${method}(`;
  let [headEnd, tail] = [open, undefined as Edit | undefined];
  if (canThrow || isBare) {
    const needsParentheses =
      holder.isFunction() && setters.length === 0 && first.isObjectExpression() && !isParenthesized(whole) && isDirect;
    [head, headEnd] = [needsParentheses ? '(' : '', first.node.start!];
    tail = { start: first.node.end!, end, text: needsParentheses ? ')' : '' };
  } else {
    const given = args.length;
    const gaps = Array<string>(
      Math.max((status ? ({ end: 0, render: 2 }[method] ?? 1) : method === 'json' ? 1 : 0) - given, 0),
    ).fill('undefined');
    const added = [...gaps, ...(status ? [status] : [])].join(', ');
    const at = given > 0 ? endOf(args.at(-1)!, text) : open;
    if (added) edits.push({ start: at, end: at, text: (given > 0 ? ', ' : '') + added });
  }

  const keyword = canThrow ? 'throw ' : 'return ';
  const statementStart = holder.isFunction() ? start : holder.node.start!;
  if (setters.length === 0) {
    if (holder.isReturnStatement() && canThrow)
      edits.push({ start: statementStart, end: statementStart + 'return'.length, text: 'throw' });
    if (holder.isExpressionStatement() && !hasReturn)
      edits.push({ start: statementStart, end: statementStart, text: keyword });
    edits.push({ start, end: headEnd, text: head }, ...(tail ? [tail] : []));
  } else {
    // The setters become a statement of their own, in a block if there was none.
    const indent = indentAt(text, holder.node.start!);
    const needsBlock = holder.isFunction() || !holder.inList;
    const inner = eol + indent + (needsBlock ? setting.unit : '');
    const opensLine = text.slice(0, statementStart).endsWith(eol + indentAt(text, statementStart));
    const opening = !needsBlock ? '' : opensLine && !holder.isFunction() ? '{ ' : `{${inner}`;
    const between = opening === '{ ' ? '; ' : semicolon + inner;
    edits.push(
      { start: statementStart, end: start, text: opening },
      { start: keptEnd, end: headEnd, text: between + keyword + head },
      ...(tail ? [tail] : []),
    );
    const at = holder.isFunction() ? end : holder.node.end!;
    const closing = opening === '{ ' ? ' }' : `${holder.isFunction() ? semicolon : ''}${eol}${indent}}`;
    if (needsBlock) edits.push({ start: at, end: at, text: closing });
  }
  return { edits, usesRes: setters.length > 0 };
}

const isParenthesized = ({ node }: NodePath): boolean => Boolean(node.extra?.parenthesized);
const startOf = ({ node }: NodePath): number => (node.extra?.parenStart as number | undefined) ?? node.start!;

/** Where an argument ends, with the parentheses around it. */
function endOf(path: NodePath, text: string): number {
  const opened = text.slice(startOf(path), path.node.start!).split('(').length - 1;
  let end = path.node.end!;
  for (let count = 0; count < opened; count++) end = text.indexOf(')', end) + 1;
  return end;
}

function isPlainly(node: Node): boolean {
  const isUsual = (each: Node): boolean =>
    each.type === 'ObjectProperty' && !TELLING_KEYS.test(keyOf(each.key, each.computed) ?? 'then');
  return node.type === 'ArrayExpression' || (node.type === 'ObjectExpression' && node.properties.every(isUsual));
}

function isCatchParameter(path: NodePath): boolean {
  const binding = path.isIdentifier() ? path.scope.getBinding(path.node.name) : undefined;
  return Boolean(binding?.constant && (binding.path.node as { param?: Node }).param === binding.identifier);
}

// Anything else may be undefined or 'route', which `next` takes for no error.
const isSurelyError = (path: NodePath): boolean => path.isNewExpression() || isCatchParameter(path);

/** Whether a throw here would be taken by a `catch` of the handler's own. */
function isCaught(path: NodePath, { vanished }: Setting): boolean {
  const found = path.find(
    (each) =>
      each.isFunction() || (each.key === 'block' && each.parent.type === 'TryStatement' && !vanished.has(each.parent)),
  );
  return !found?.isFunction();
}

function cannotThrow(path: NodePath, setting: Setting): boolean {
  const all = (...keys: string[]): boolean =>
    keys
      .flatMap<NodePath>((key) => childOf<NodePath | NodePath[]>(path, key))
      .every((each) => !each.node || cannotThrow(each, setting));
  const { node } = path;
  switch (node.type) {
    case 'Identifier':
      return node.name === 'undefined' || path.scope.hasBinding(node.name);
    case 'TemplateLiteral':
      return all('expressions');
    case 'ObjectExpression':
      return all('properties');
    case 'ObjectProperty':
      return !node.computed && all('value');
    case 'SpreadElement':
      return path.parent.type === 'ObjectExpression' && all('argument');
    case 'ArrayExpression':
      return all('elements');
    case 'LogicalExpression':
    case 'BinaryExpression':
      return !node.operator.startsWith('in') && all('left', 'right');
    case 'ConditionalExpression':
      return all('test', 'consequent', 'alternate');
    case 'UnaryExpression':
      return node.operator === '!' && all('argument');
    case 'MemberExpression': {
      const source = setting.text.slice(node.object.start!, node.object.end!);
      const isThere = [setting.req, `${setting.req}.params`, `${setting.req}.query`].includes(source);
      return !node.computed && (isThere || isCatchParameter(childOf(path, 'object')));
    }
    default:
      return node.type.endsWith('Literal');
  }
}
