// One handler, as an action in `toHandler`.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { checkFlow, findAnswers, type Answer } from './answers';
import { unwrap, vanishingTry } from './forwarding';
import { annotationOf, typeArguments } from './handler-types';
import type { Header, Needed } from './imports';
import { Left } from './reasons';
import { writeAnswer, type Setting } from './replies';
import { sortRequestUses } from './request-uses';
import { childOf, keyOf, memberOf, removal, type Edit } from './source';
import { putInToHandler } from './to-handler-call';

/** The file that a handler is in. */
export interface Context extends Pick<Setting, 'text' | 'eol' | 'hasComment'> {
  header: Header;
  checksIndexes: boolean;
}

/** All that moves one handler. */
export interface Rewrite {
  edits: Edit[];
  needs: Needed[];
  isAsync: boolean;
  /** Whether it uses a `req` whose type it doesn't say. */
  infersRequest: boolean;
  /** Whether it was hoisted, and no longer is. */
  losesHoisting: boolean;
}

/** Rewrites a handler, or throws why it is left. `wrapper` is a call around it, whose place `toHandler` takes. */
export function rewrite(
  fn: NodePath<FunctionNode>,
  context: Context,
  routePath: string | undefined,
  wrapper?: NodePath,
): Rewrite {
  const { text, header, hasComment } = context;
  const [req, res, next] = checkShape(fn, context).map((name) => (name ? fn.scope.getOwnBinding(name) : undefined));
  const found = findAnswers(fn, res, next);
  const leftOver = checkFlow(fn, found.answers);
  if (isGuard(found.answers)) throw new Left('middleware');

  const edits: Edit[] = [];
  const tries = found.answers.flatMap((answer) => vanishingTry(answer, fn, hasComment) ?? []);
  const unwrapped = tries.map((each) => ({ ...unwrap(each, text), node: each.node }));
  const isIn = (at: number, { start, end }: { start?: number | null; end?: number | null }): boolean =>
    start! <= at && at < end!;
  const setting: Setting = {
    ...context,
    unit: header.unit,
    semicolon: header.semicolon,
    reply: header.names.Reply,
    req: req?.identifier.name,
    vanished: new Set(tries.map(({ node }) => node)),
    dedent: (at) => unwrapped.find(({ node }) => isIn(at, node))?.width ?? 0,
  };
  let { usesRes } = found;
  let [usesReply, keepsCall] = [false, false];
  const returning = new Set<NodePath>();
  for (const answer of found.answers.filter(
    ({ call }) => !tries.some(({ node }) => isIn(call.node.start!, node.handler!)),
  )) {
    const written = writeAnswer(answer, setting);
    if (!written) throw new Left('passesNext');
    // The two answers of `a ? b : c` share one `return`.
    const isSecond = answer.holder.isExpressionStatement() && returning.has(answer.holder);
    edits.push(...written.edits.filter((edit) => !(isSecond && edit.text === 'return ')));
    if (written.edits.length > 0) returning.add(answer.holder);
    else keepsCall = true;
    usesRes ||= written.usesRes;
    usesReply ||= written.usesReply;
  }
  for (const [before, { node }] of leftOver)
    if (returning.has(before) || !keepsCall) edits.push(removal(text, node.start!, node.end!));
  edits.push(...unwrapped.flatMap((each) => each.edits));

  const names = namesIn(fn);
  const reqType = annotationOf(fn.node.params[0], text);
  const uses = sortRequestUses(req, (name) => !names.has(name) && reqType !== 'any');
  for (const name of ['params', 'query'] as const)
    for (const { node } of uses[name]) edits.push({ start: node.start!, end: node.end!, text: name });

  const [first] = fn.node.params;
  const pattern =
    first?.type === 'ObjectPattern' ? text.slice(first.start!, first.typeAnnotation?.start ?? first.end!) : undefined;
  if (pattern) Object.assign(uses, { keepsReq: true, mayReadParams: true, keepsReqParams: true });
  const field = (key: string, name: string | undefined): string => (name === key ? key : `${key}: ${name}`);
  const fields = [
    ...(uses.keepsReq ? [field('req', pattern ?? req?.identifier.name)] : []),
    ...(usesRes ? [field('res', res?.identifier.name)] : []),
    ...(['params', 'query'] as const).filter((name) => uses[name].length > 0),
  ];
  const types = header.isTyped ? typeArguments(fn, uses, usesRes, { ...context, routePath }) : '';
  const placed = putInToHandler(fn, fields.length > 0 ? `{ ${fields.join(', ')} }` : '', types, context, wrapper);
  return {
    edits: [...edits, ...placed.edits],
    needs: [
      'toHandler',
      ...(usesReply ? (['Reply'] as const) : []),
      ...(placed.usesBundleType ? (['ExpressBundle'] as const) : []),
    ],
    isAsync: Boolean(fn.node.async),
    infersRequest: header.isTyped && !reqType && uses.keepsReq,
    losesHoisting: placed.losesHoisting,
  };
}

/** The names of `req`, `res` and `next`. */
function checkShape(fn: NodePath<FunctionNode>, { hasComment }: Context): (string | undefined)[] {
  const { params, generator, body, start } = fn.node;
  if (fn.isClassMethod()) throw new Left('method');
  if (params.length > 3) throw new Left('middleware');
  const isPlain = params.every((each, at) =>
    each.type === 'Identifier'
      ? each.name !== 'this' && fn.scope.getOwnBinding(each.name)?.constant
      : at === 0 && each.type === 'ObjectPattern',
  );
  if (!isPlain || generator || fn.node.typeParameters || hasComment(start!, body.start!)) throw new Left('parameters');
  const [first] = params;
  if (
    first?.type === 'ObjectPattern' &&
    first.properties.some(
      (each) => each.type !== 'ObjectProperty' || /^(?:res|next)$/.test(keyOf(each.key, each.computed) ?? 'res'),
    )
  )
    throw new Left('reachesRes');
  if (fn.isFunctionExpression() && fn.node.id && fn.scope.getOwnBinding(fn.node.id.name)?.referenced)
    throw new Left('usedElsewhere');

  const isOwn = (path: NodePath): boolean =>
    path.findParent((each) => each === fn || (each.isFunction() && !each.isArrowFunctionExpression())) === fn;
  fn.traverse({
    enter(path) {
      if (path.isTryStatement() && path.node.finalizer && path.getFunctionParent() === fn) throw new Left('finally');
      if ((path.isThisExpression() || path.isSuper()) && isOwn(path) && !fn.isArrowFunctionExpression())
        throw new Left('this');
      if (
        path.isIdentifier() &&
        path.key !== 'property' &&
        path.key !== 'key' &&
        (path.node.name === 'eval' || (path.node.name === 'arguments' && isOwn(path)))
      )
        throw new Left('arguments');
      // Express takes a thrown 'route' for a signal.
      if (
        path.isThrowStatement() &&
        path.node.argument.type === 'StringLiteral' &&
        /^(?:router?|)$/.test(path.node.argument.value)
      )
        throw new Left('mayNotAnswer');
    },
  });
  return params.map((each) => (each.type === 'Identifier' ? each.name : undefined));
}

/** Whether a function lets a request go on, and answers only to turn one away. */
function isGuard(answers: Answer[]): boolean {
  const passes = ({ method, call }: Answer): boolean => method === 'next' && call.node.arguments.length === 0;
  const refuses = ({ method, call, setters }: Answer): boolean =>
    method === 'next' ||
    method === 'redirect' ||
    [
      ...setters.filter((each) => memberOf(childOf(each, 'callee.object')) === 'status'),
      ...(method === 'sendStatus' ? [call] : []),
    ].some(
      ({
        node: {
          arguments: [status],
        },
      }) => status?.type !== 'NumericLiteral' || status.value >= 400,
    );
  return answers.some(passes) && answers.every(refuses);
}

/** Every variable that a function declares or reads. */
function namesIn(fn: NodePath): Set<string> {
  const names = new Set<string>();
  fn.traverse({
    Identifier({ node, parent, key }) {
      if ((key !== 'property' && key !== 'key') || (parent as { computed?: boolean }).computed) names.add(node.name);
    },
  });
  return names;
}
