// Writes a route of a branch with its actions: from an Express route, or anew in a `mount` of an earlier run.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import type { RouterPlan } from '../analyse/routers/branches';
import { actionIn, type ActionKind } from '../analyse/routers/kinds';
import type { RoutePlan } from '../analyse/routers/route-plan';
import { isFromExpress, listedBy, mountedIn } from '../analyse/values/mounted';
import { partsOf } from '../analyse/values/routes';
import { BREAK, pieceOf, placed } from '../edit/lines';
import { indentAt } from '../edit/spans';
import { argumentsOf, flattened, identifierOf, isFunction, spanOf, startOf, textOf } from '../project/nodes';
import type { FileAst } from '../project/source';
import { typeBundle } from './handler-types';
import type { Pass, PassContext } from './run-passes';

/** Writes a route on one line, apart from multi-line functions. The formatter wraps it later. */
export function writeRoute(
  { index, method, kinds }: RoutePlan,
  isApart: boolean,
  source: FileAst,
  context: PassContext,
): { code: string; kept: Node[] } {
  const { handlers, path } = partsOf(source.routerCalls[index]);
  const [given, urls] = [flattened(handlers), flattened(path ? [path] : []).map(({ node }) => node)];
  const actions = writeActions(given, kinds, isApart, source, context);
  const open = `${context.use('route')}.${method.toLowerCase()}(`;
  return {
    code: urls.map((url) => `${open}${textOf(url, source.text)}, ${actions})`).join(`,${BREAK}`),
    kept: [...given.map((each, at) => actionIn(each, kinds[at])), ...urls],
  };
}

/** Writes a route's actions. They infer their types inside `mount`, but not in a list that `isApart` from it. */
function writeActions(
  paths: NodePath[],
  kinds: ActionKind[],
  isApart: boolean,
  { text }: FileAst,
  context: PassContext,
): string {
  const actions = paths.map((path, at) => {
    const node = actionIn(path, kinds[at]);
    const call = path as NodePath<CallExpression>;
    const needsType = kinds[at] === 'call' && (call.node.typeParameters || (isApart && needsMount(paths, kinds, at)));
    const own = pieceOf(text, node, needsType ? typeBundle(call, text, context) : []);
    const code = node.type === 'SequenceExpression' ? `(${own})` : own;
    if (kinds[at] !== 'express') return code;
    const open = kinds[at - 1] === 'express' ? '' : `${context.use('fromExpress')}(`;
    return open + code + (kinds[at + 1] === 'express' ? '' : ')');
  });
  return actions.join(', ');
}

/** Whether an inline action may use its bundle's `req` or `res`, with no earlier `fromExpress` to type them. */
export function needsMount(paths: NodePath[], kinds: ActionKind[], at: number): boolean {
  const action = actionIn(paths[at], kinds[at]);
  const [bundle] =
    kinds[at] === 'call' && isFunction(action) && !kinds.slice(0, at).includes('express') ? action.params : [];
  const isOwn = (field: Node): boolean => 'key' in field && /^(?:params|query)$/.test(identifierOf(field.key) ?? '');
  return bundle !== undefined && !(bundle.type === 'ObjectPattern' && bundle.properties.every(isOwn));
}

/** Removes the `fromExpress(…)` around functions that have become actions since an earlier run wrapped them. */
export const unwrap: Pass<RouterPlan> = {
  isFor: ({ file, unwrapped }, edited) => file === edited && unwrapped.length > 0,
  edits: ({ unwrapped }, source, context) =>
    unwrapped.flatMap(({ index, kinds }) => {
      const route = mountedIn(source)[index];
      const listed = listedBy(route).map(({ path }) => path);
      return (route.actions ?? []).filter(isFromExpress).flatMap((call) => {
        const args = argumentsOf(call);
        const own = args.map((each) => kinds[listed.indexOf(each)]);
        if (own.every((kind) => kind === 'express')) return [];
        const code = writeActions(args, own, route.isApart, source, context);
        return { ...spanOf(call.node), text: placed(code, indentAt(source.text, startOf(call.node)), context.eol) };
      });
    }),
};
