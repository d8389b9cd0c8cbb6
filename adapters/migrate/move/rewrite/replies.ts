// A returned answer, written as a `Reply` or a throw where that is the same. Any other stays the call that it was.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import type { Answer } from '../analyse/handlers/answers';
import type { Change } from '../analyse/handlers/function';
import { canSetStatusLast, isCatchParameter, isStatus, statusCallOf } from '../analyse/handlers/status';
import { indentAt, insert, lineStart, type Edit } from '../edit/spans';
import { argumentsOf, childOf, endOf, lineOf, methodOf, startOf, textOf } from '../project/nodes';
import type { Source } from '../project/source';
import type { Setting } from './pass';

/** The handler that an answer is in. `dropped` are the `try` statements that a later pass takes away. */
export interface Around {
  change: Change;
  answers: Answer[];
  dropped: Set<Node>;
}

// How many arguments each takes, at least and at most.
const ARGUMENTS: Record<string, [number, number] | undefined> = {
  json: [0, 1],
  send: [0, 1],
  sendStatus: [1, 1],
  end: [0, 0],
  redirect: [1, 2],
  render: [1, 2],
  next: [0, 1],
};

/** The edits for an answer, and whether it still needs `res`. With no edits, the call stays. */
export function writeAnswer(
  answer: Answer,
  around: Around,
  source: Source,
  setting: Setting,
): { edits: Edit[]; usesRes: boolean } {
  const kept = { edits: [], usesRes: true };
  const { call, method, whole, holder } = answer;
  const { text, hasComment } = source;
  const args = argumentsOf(call);
  const [least, most] = ARGUMENTS[method] ?? [1, 0];
  if (
    args.length < least ||
    args.length > most ||
    args.some((each) => each.isSpreadElement()) ||
    call.node.typeParameters
  )
    return kept;
  const thrown = method === 'next' && writeThrow(answer, around, source);
  if (thrown) return { edits: thrown, usesRes: false };

  const statusCall = statusCallOf(answer);
  if (
    statusCall &&
    !(/^(?:json|send|end|render)$/.test(method) && canSetStatusLast(answer, around.answers, around.change))
  )
    return kept;
  const leading = method === 'redirect' && args.length === 2 ? args.shift() : undefined;
  if (leading && !isStatus(leading.node)) return kept;
  const status = statusCall ? argumentsOf(statusCall)[0] : leading;

  // The spans around the arguments are replaced, so what is inside them stays as it is.
  const setters = answer.setters.filter((each) => each !== statusCall);
  const open = leading ? outerStartOf(args[0]) : text.indexOf('(', endOf(call.node.callee)) + 1;
  const from = setters.at(-1)?.node.end ?? startOf(whole.node);
  if (
    hasComment(startOf(whole.node), open) ||
    (whole !== call && isParenthesized(call)) ||
    (setters.length > 0 && !canSplit(answer, text))
  )
    return kept;
  const head = `${setting.use('Reply')}.${method}(`;
  const needed = status ? ({ end: 0, render: 2 }[method] ?? 1) : Number(method === 'json');
  const added = [
    ...Array<string>(Math.max(needed - args.length, 0)).fill('undefined'),
    ...(status ? [textOf(status.node, text)] : []),
  ];
  const edits =
    added.length > 0
      ? [
          insert(
            args.length > 0 ? outerEndOf(args.at(-1)!, text) : open,
            (args.length > 0 ? ', ' : '') + added.join(', '),
          ),
        ]
      : [];
  if (setters.length === 0)
    return {
      edits: [{ start: from, end: open, text: head }, ...edits, ...realigned(call, open, source)],
      usesRes: false,
    };

  // The other setters become a statement of their own.
  const start = startOf(holder.node);
  const between = `${setting.semicolon}${setting.eol}${indentAt(text, start)}return ${head}`;
  edits.push({ start, end: startOf(whole.node), text: '' }, { start: from, end: open, text: between });
  if (statusCall && endOf(statusCall.node) < from)
    edits.push({ start: endOf(childOf(statusCall, 'callee.object').node), end: endOf(statusCall.node), text: '' });
  return { edits, usesRes: true };
}

/** Whether an answer is a `return` in a block, which opens its line and has its whole chain on that line. */
function canSplit({ call, whole, holder, setters }: Answer, text: string): boolean {
  const start = startOf(holder.node);
  const isOwnLine =
    text.slice(lineStart(text, start), start).trim() === '' && lineOf(holder.node) === call.node.callee.loc!.end.line;
  const isPlain =
    holder.inList && whole === call && call.parentPath === holder && ![call, ...setters].some(isParenthesized);
  return isOwnLine && isPlain && !setters.some((each) => methodOf(each).startsWith('write'));
}

/** A chain that was broken over lines is now one call, so the lines of its arguments lose the chain's indentation. */
function realigned(call: NodePath, open: number, { text }: Source): Edit[] {
  const [outer, inner] = [startOf(call.node), open - 1].map((at) => indentAt(text, at));
  const rest = text.slice(open, endOf(call.node));
  // White space inside a template is data.
  if (inner.length <= outer.length || /`|\\\r?\n/.test(rest)) return [];
  return [...rest.matchAll(/(?<=\n)[ \t]+/g)]
    .filter(([space]) => space.startsWith(inner))
    .map(({ index }) => ({ start: open + index, end: open + index + inner.length - outer.length, text: '' }));
}

/** `throw error` for `return next(error)`, if that is surely an error and no `catch` of the handler's own would take it. */
function writeThrow(
  { call, whole, holder }: Answer,
  { change, dropped }: Around,
  { hasComment }: Source,
): Edit[] | undefined {
  const [error] = argumentsOf(call);
  if (
    !error ||
    !holder.isReturnStatement() ||
    whole.parentPath !== holder ||
    [whole, call, error].some(isParenthesized)
  )
    return undefined;
  const [start, end] = [startOf(holder.node), endOf(whole.node)];
  if (hasComment(start, startOf(error.node)) || hasComment(endOf(error.node), end)) return undefined;
  // `catch (error) { throw error }` reads as a mistake.
  const isOnlyForwarded = holder.parentPath.parent.type === 'CatchClause' && holder.key === 0;
  if (!error.isNewExpression() && !(change.catchesErrors && isCatchParameter(error) && !isOnlyForwarded))
    return undefined;
  const catcher = holder.find(
    (each) =>
      each.isFunction() || (each.key === 'block' && each.parent.type === 'TryStatement' && !dropped.has(each.parent)),
  );
  if (!catcher?.isFunction()) return undefined;
  return [
    { start, end: startOf(error.node), text: 'throw ' },
    { start: endOf(error.node), end, text: '' },
  ];
}

const isParenthesized = ({ node }: NodePath): boolean => Boolean(node.extra?.parenthesized);
const outerStartOf = ({ node }: NodePath): number => (node.extra?.parenStart as number | undefined) ?? startOf(node);

/** Where an argument ends, with the parentheses around it. */
function outerEndOf(path: NodePath, text: string): number {
  const opened = text.slice(outerStartOf(path), startOf(path.node)).split('(').length - 1;
  let end = endOf(path.node);
  for (let count = 0; count < opened; count++) end = text.indexOf(')', end) + 1;
  return end;
}
