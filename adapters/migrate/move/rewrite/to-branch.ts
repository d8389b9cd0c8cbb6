// Replaces each run of consecutive routes with one `mount` call, in the same position.
import type { Comment, Node } from '@babel/types';
import type { RouterPlan } from '../analyse/routers/branches';
import type { RoutePlan } from '../analyse/routers/route-plan';
import { statementOf, type RouteRun } from '../analyse/routers/runs';
import { partsOf } from '../analyse/values/routes';
import { BREAK, pieceOf, placed } from '../edit/lines';
import { endWithComment, indentAt, insert, startWithComments, type Edit } from '../edit/spans';
import { childOf, endOf, flattened, outerSpanOf, spanOf, startOf, textOf, type Span } from '../project/nodes';
import type { FileAst } from '../project/source';
import { needsMount, writeRoute } from './branch-route';
import type { Pass, PassContext } from './run-passes';

/** A route or a comment, with the piece of code that is written for it. */
interface Item extends Span {
  code: string;
  /** There for a route: the nodes that are in its code as they were, with any comments inside them. */
  kept?: Node[];
}

/** The pass that writes a router's branches. */
export const toBranch: Pass<RouterPlan> = {
  isFor: ({ file, runs }, edited) => file === edited && runs.length > 0,
  edits: ({ runs }, source, context) => runs.flatMap((run) => writeRun(run, source, context)),
};

function writeRun({ routes, isInChain }: RouteRun, source: FileAst, context: PassContext): Edit[] {
  const { text, routerCalls } = source;
  const { unit, eol, semicolon } = context;
  const calls = routes.map(({ index }) => routerCalls[index]);
  const { owner, router } = partsOf(calls[0]);
  const receiver = childOf(owner, 'callee.object').node;
  // Checked JavaScript has no room for the type of an inline action, which gets that only inside `mount`.
  const staysInside = ({ kinds }: RoutePlan, at: number): boolean =>
    flattened(partsOf(calls[at]).handlers).some((_, index, all) => needsMount(all, kinds, index));
  const isApart = !isInChain && !(context.project.isCheckedScript(source.file) && routes.some(staysInside));
  const items = routes.map((plan, at): Item => {
    const { code, kept } = writeRoute(plan, isApart, source, context);
    const comma = at === routes.length - 1 ? context.comma : ',';
    const statement = isInChain ? undefined : statementOf(calls[at])!;
    const opens = statement && (at === 0 || statementOf(calls[at - 1]) !== statement);
    const start = opens
      ? startOf(statement.node)
      : startOf(childOf(at === 0 ? owner : calls[at], 'callee.property').node);
    return { start, end: endOf(calls[at].node), code: code + comma, kept };
  });

  const [first, last] = [calls[0], calls.at(-1)!].map((call) => (isInChain ? undefined : statementOf(call)));
  const start = first
    ? startWithComments(startOf(first.node), source, ({ start: at }) => Number(at) > 1)
    : outerSpanOf({ node: receiver }, text).end;
  const end = last ? endWithComment(endOf(last.node), text) : endOf(calls.at(-1)!.node);

  const indent = indentAt(text, first ? startOf(first.node) : startOf(owner.node));
  const replacement = (code: string): Edit => ({ start, end, text: placed(code, indent, eol) });
  const list = `[${placed(BREAK + withComments(items, { start, end }, source), unit, BREAK)}${BREAK}]`;
  const open = `${context.use('mount')}(`;
  const nested = replacement(`, { routes: ${list} }, { compat: true })`);
  if (!last) return [insert(startOf(owner.node), open), ...onOneLine(receiver, source), nested];
  // Without semicolons, the one before a `[` or `(` is read as the end of the statement above.
  const ending = /(?:[\r\n]\s*)?;$/.exec(textOf(last.node, text))?.[0] ?? semicolon;
  // A formatter indents a list three levels deep inside `mount`, and one level beside it.
  const name = isApart ? context.declare('routes') : undefined;
  const declaration = name ? `const ${name} = ${list}${semicolon}${BREAK}` : '';
  const branch = name === 'routes' ? '{ routes }' : `{ routes: ${name ?? list} }`;
  return [replacement(`${declaration}${open}${textOf(router.node, text)}, ${branch}, { compat: true })${ending}`)];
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

/** The routes as one piece of code. Each keeps the comments before, in and beside it. */
function withComments(routes: Item[], span: Span, { text, comments, commentAt }: FileAst): string {
  const within = (outer: Span): Comment[] => comments.slice(commentAt(outer.start), commentAt(outer.end));
  const copied = new Set(routes.flatMap(({ kept = [] }) => kept.map(spanOf).flatMap(within)));
  const loose = within(span)
    .filter((each) => !copied.has(each))
    .map((each): Item => ({ ...spanOf(each), code: pieceOf(text, each) }));
  let [piece, reached, followsRoute] = ['', span.start, false];
  // In the order of their ends, a comment among a route's arguments comes before that route.
  for (const { start, end, code, kept } of [...routes, ...loose].sort((a, b) => a.end - b.end)) {
    const gap = text.slice(reached, Math.max(reached, start));
    const isBeside: boolean = !kept && followsRoute && /^[ \t;]*$/.test(gap);
    const separator = isBeside ? ' ' : BREAK.repeat(/\n\s*\n/.test(gap) ? 2 : 1);
    piece += (piece && separator) + code;
    [reached, followsRoute] = [end, isBeside || kept !== undefined];
  }
  return piece;
}
