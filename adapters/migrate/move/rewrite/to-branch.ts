// Each run of routes becomes one `mount`, where it stood.
import type { NodePath } from '@babel/traverse';
import type { Comment, Node } from '@babel/types';
import type { RouterPlan } from '../analyse/routers/branches';
import type { RoutePlan } from '../analyse/routers/route-plan';
import { statementOf, type Run } from '../analyse/routers/runs';
import { partsOf } from '../analyse/values/routes';
import { atIndent, between, indented, linesOf } from '../edit/lines';
import { indentAt, insert, lineStart, type Edit } from '../edit/spans';
import { childOf, endOf, flattened, spanOf, startOf, textOf, type Span } from '../project/nodes';
import type { Source } from '../project/source';
import { needsMount, writeRoute } from './branch-route';
import type { Pass, Setting } from './pass';

/** A route, or a declaration between two, with the lines that are written for it. */
interface Piece {
  start: number;
  end: number;
  lines: string[];
  isRoute: boolean;
  kept: Node[];
}

export const toBranch: Pass<RouterPlan> = {
  isFor: ({ file, runs }, edited) => file === edited && runs.length > 0,
  edits: ({ runs }, source, setting) => runs.flatMap((run) => writeRun(run, source, setting)),
};

function writeRun({ routes, isInChain }: Run, source: Source, setting: Setting): Edit[] {
  const { text, listingCalls } = source;
  const { unit, eol, semicolon } = setting;
  const calls = routes.map(({ index }) => listingCalls[index]);
  const { owner, router } = partsOf(calls[0]);
  const receiver = childOf(owner, 'callee.object').node;
  // Checked JavaScript has no room for the type of an inline action, which gets that only inside `mount`.
  const staysInside = ({ kinds }: RoutePlan, at: number): boolean =>
    flattened(partsOf(calls[at]).handlers).some((_, index, all) => needsMount(all, kinds, index));
  const isApart = !isInChain && !(setting.project.isCheckedScript(source.file) && routes.some(staysInside));
  const pieces = routes.map((plan, at): Piece => {
    const { lines, kept } = writeRoute(plan, isApart, source, setting);
    if (at === routes.length - 1) lines.push(lines.pop()!.slice(0, -1) + setting.comma);
    const statement = isInChain ? undefined : statementOf(calls[at])!;
    const opens = statement && (at === 0 || statementOf(calls[at - 1]) !== statement);
    const start = opens
      ? startOf(statement.node)
      : startOf(childOf(at === 0 ? owner : calls[at], 'callee.property').node);
    return { start, end: endOf(calls[at].node), lines, isRoute: true, kept };
  });

  const [first, last] = [calls[0], calls.at(-1)!].map((call) => (isInChain ? undefined : statementOf(call)));
  if (first && last) pieces.push(...declarationsBetween(first, last, calls, text));
  const start = first ? withLeadingComments(startOf(first.node), source) : endOfGroup(receiver, text);
  const end = last ? withTrailingComment(endOf(last.node), source) : endOf(calls.at(-1)!.node);
  const { inside, above } = withComments(
    pieces.sort((a, b) => a.start - b.start),
    { start, end },
    source,
  );

  const indent = indentAt(text, first ? startOf(first.node) : startOf(owner.node));
  const list = indented(inside, unit);
  const open = `${setting.use('mount')}(`;
  const nested = [', { routes: [', ...list, '] }, { compat: true })'];
  if (!last)
    return [
      insert(startOf(owner.node), open),
      ...onOneLine(receiver, source),
      { start, end, text: atIndent(nested, indent, eol) },
    ];
  // Without semicolons, the one before a `[` or `(` is read as the end of the statement above.
  const ending = /(?:[\r\n]\s*)?;$/.exec(textOf(last.node, text))?.[0] ?? semicolon;
  const head = open + textOf(router.node, text);
  // A formatter indents a list three levels deep inside `mount`, and one level beside it.
  const name = isApart ? setting.declare('routes') : undefined;
  const branch = name === 'routes' ? '{ routes }' : `{ routes: ${name} }`;
  const lines = name
    ? [`const ${name} = [`, ...list, `]${semicolon}`, `${head}, ${branch}, { compat: true })${ending}`]
    : between(head, nested, ending);
  return [{ start, end, text: atIndent([...above, ...lines], indent, eol) }];
}

/** The short start of a chain, such as `express.Router()`, needs no line for each link once it is an argument. */
function onOneLine(node: Node, { text, hasComment }: Source): Edit[] {
  const { start, end } = spanOf(node);
  const own = text.slice(start, end);
  if (hasComment(start, end) || /[`'"]|=>/.test(own) || own.replace(/\s+/g, '').length > 60) return [];
  return [...own.matchAll(/\s+(?=\.\w)/g)].map(({ 0: space, index }) => ({
    start: start + index,
    end: start + index + space.length,
    text: '',
  }));
}

function declarationsBetween(first: NodePath, last: NodePath, calls: NodePath[], text: string): Piece[] {
  const own = new Set(calls.map((call) => statementOf(call)!.node));
  const others = (first.container as Node[])
    .slice(first.key as number, last.key as number)
    .filter((node) => !own.has(node) && node.type !== 'EmptyStatement');
  return others.map((node) => ({
    start: startOf(node),
    end: endOf(node),
    lines: linesOf(text, node, node),
    isRoute: false,
    kept: [node],
  }));
}

/** The lines of the routes and of what goes above them. Each piece keeps the comments before it, in it and beside it. */
function withComments(
  pieces: Piece[],
  span: { start: number; end: number },
  { text, comments, commentAt }: Source,
): { inside: string[]; above: string[] } {
  const within = (outer: Span): Comment[] => comments.slice(commentAt(outer.start), commentAt(outer.end));
  const copied = new Set(
    pieces
      .flatMap(({ kept }) => kept)
      .map(spanOf)
      .flatMap(within),
  );
  // The next one is last.
  const loose = within(span)
    .filter((each) => !copied.has(each))
    .reverse();
  const take = (test: (comment: Comment) => boolean): Comment | undefined =>
    loose.slice(-1).some(test) ? loose.pop() : undefined;
  const [inside, above]: string[][] = [[], []];
  let reached = span.start;
  pieces.forEach((piece, at) => {
    const lines = piece.isRoute ? inside : above;
    const add = (start: number, end: number, added: string[]): void => {
      if (start >= reached && /\n\s*\n/.test(text.slice(reached, start)) && lines.length > 0 && lines.at(-1) !== '')
        lines.push('');
      lines.push(...added);
      reached = Math.max(reached, end);
    };
    const isAbove = (comment: Comment): boolean => startOf(comment) < piece.end;
    for (let comment = take(isAbove); comment; comment = take(isAbove)) {
      add(Math.min(startOf(comment), piece.start), endOf(comment), linesOf(text, comment));
    }
    add(piece.start, piece.end, piece.lines);
    const isBeside = (comment: Comment): boolean =>
      startOf(comment) < (pieces[at + 1]?.start ?? Infinity) &&
      (at === pieces.length - 1 || /^[ \t;]*$/.test(text.slice(reached, startOf(comment))));
    for (let comment = take(isBeside); comment; comment = take(isBeside)) {
      const [beside, ...more] = linesOf(text, comment);
      if (/[\r\n]/.test(text.slice(reached, startOf(comment)))) lines.push(beside, ...more);
      else lines.push(`${lines.pop()} ${beside}`, ...more);
      reached = endOf(comment);
    }
    if (!piece.isRoute) lines.push('');
  });
  return { inside, above };
}

/** Where the comments start that stand right above a statement, each on lines of its own. */
function withLeadingComments(start: number, { text, comments, commentAt }: Source): number {
  let at = start;
  for (let index = commentAt(start) - 1; index >= 0; index--) {
    const comment = comments[index];
    const opensLine = text.slice(lineStart(text, startOf(comment)), startOf(comment)).trim() === '';
    if (!opensLine || startOf(comment) <= 1 || !/^[ \t]*\r?\n?[ \t]*$/.test(text.slice(endOf(comment), at))) break;
    at = startOf(comment);
  }
  return at;
}

function withTrailingComment(end: number, { text, comments, commentAt }: Source): number {
  const next = comments.at(commentAt(end));
  return next?.type === 'CommentLine' && /^[ \t]*$/.test(text.slice(end, startOf(next))) ? endOf(next) : end;
}

/** Where an expression ends, with the parentheses around it. */
function endOfGroup(node: Node, text: string): number {
  return endOf(node) + (node.extra?.parenthesized ? /^(?:\s*\))*/.exec(text.slice(endOf(node)))![0].length : 0);
}
