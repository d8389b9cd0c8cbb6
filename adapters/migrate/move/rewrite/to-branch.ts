// Replaces each run of consecutive routes with one `mount` call, in the same position.
import type { NodePath } from '@babel/traverse';
import type { Comment, Node } from '@babel/types';
import type { RouterPlan } from '../analyse/routers/branches';
import type { RoutePlan } from '../analyse/routers/route-plan';
import { statementOf, type RouteRun } from '../analyse/routers/runs';
import { partsOf } from '../analyse/values/routes';
import { atIndent, between, indented, linesOf } from '../edit/lines';
import { endWithComment, indentAt, insert, startWithComments, type Edit } from '../edit/spans';
import { childOf, endOf, flattened, outerSpanOf, spanOf, startOf, textOf, type Span } from '../project/nodes';
import type { FileAst } from '../project/source';
import { needsMount, writeRoute } from './branch-route';
import type { Pass, Setting } from './pass';

/** A route, a declaration between two or a comment, with the lines that are written for it. */
interface Piece extends Span {
  is: 'route' | 'declaration' | 'comment';
  lines: string[];
  /** The nodes that are in those as they were, with any comments inside them. */
  kept: Node[];
}

export const toBranch: Pass<RouterPlan> = {
  isFor: ({ file, runs }, edited) => file === edited && runs.length > 0,
  edits: ({ runs }, source, setting) => runs.flatMap((run) => writeRun(run, source, setting)),
};

function writeRun({ routes, isInChain }: RouteRun, source: FileAst, setting: Setting): Edit[] {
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
    return { is: 'route', start, end: endOf(calls[at].node), lines, kept };
  });

  const [first, last] = [calls[0], calls.at(-1)!].map((call) => (isInChain ? undefined : statementOf(call)));
  if (first && last) pieces.push(...declarationsBetween(first, last, calls, text));
  const start = first
    ? startWithComments(startOf(first.node), source, ({ start: at }) => Number(at) > 1)
    : outerSpanOf({ node: receiver }, text).end;
  const end = last ? endWithComment(endOf(last.node), text) : endOf(calls.at(-1)!.node);
  const { inside, above } = withComments(pieces, { start, end }, source);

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
function onOneLine(node: Node, { text, hasComment }: FileAst): Edit[] {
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
  return others.map((node) => ({ is: 'declaration', ...spanOf(node), lines: linesOf(text, node, node), kept: [node] }));
}

/** The lines of the routes and of what goes above them. Each keeps the comments before, in and beside it. */
function withComments(
  pieces: Piece[],
  span: Span,
  { text, comments, commentAt }: FileAst,
): Record<'inside' | 'above', string[]> {
  const within = (outer: Span): Comment[] => comments.slice(commentAt(outer.start), commentAt(outer.end));
  const copied = new Set(pieces.flatMap(({ kept }) => kept.map(spanOf).flatMap(within)));
  const loose = within(span)
    .filter((each) => !copied.has(each))
    .map((each): Piece => ({ is: 'comment', ...spanOf(each), lines: linesOf(text, each), kept: [] }));
  const [inside, above, waiting]: string[][] = [[], [], []];
  let [reached, previous] = [span.start, [] as string[]];
  // In the order of their ends, a comment among a route's arguments comes before that route.
  for (const { is, start, end, lines } of [...pieces, ...loose].sort((a, b) => a.end - b.end)) {
    const gap = text.slice(reached, Math.max(reached, start));
    const isBeside = is === 'comment' && waiting.length === 0 && previous.length > 0 && /^[ \t;]*$/.test(gap);
    if (isBeside) previous.push(...between(`${previous.pop()} `, lines, ''));
    else waiting.push(...(/\n\s*\n/.test(gap) ? [''] : []), ...lines);
    reached = end;
    if (is === 'comment') continue;
    previous = is === 'route' ? inside : above;
    if (previous.length === 0 && waiting[0] === '') waiting.shift();
    previous.push(...waiting.splice(0));
  }
  return { inside: [...inside, ...waiting], above: above.length > 0 ? [...above, ''] : [] };
}
