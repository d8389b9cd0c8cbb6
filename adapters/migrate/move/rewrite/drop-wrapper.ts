// A wrapper that only passes a rejection to `next` has no work around `toHandler`.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { partsOf } from '../analyse/values/routes';
import type { Edit } from '../edit/spans';
import { argumentsOf, endOf, startOf, withCasts, withoutCasts } from '../project/nodes';
import type { HandlerPass } from './pass';

export const dropWrapper: HandlerPass = {
  noScope: true,
  isFor: ({ file, isWrapped, routes }, edited) =>
    (file === edited && Boolean(isWrapped)) || routes.some((route) => route.wrapper && route.file === edited),
  edits({ file, index, isWrapped, routes }, source) {
    const inRoutes = routes
      .filter((route) => route.wrapper && route.file === source.file)
      .flatMap((route) => withoutCall(partsOf(source.verbCalls[route.index]).last!));
    if (file !== source.file || !isWrapped) return inRoutes;
    // `toHandler` takes the wrapper's place, which keeps the line breaks inside its parentheses.
    const fn = source.functions[index!];
    const ours = fn.parentPath;
    const { callee, typeParameters } = withCasts(ours).parent as CallExpression;
    const [start, end] = [callee.start, (typeParameters ?? callee).end];
    const name = source.text.slice(startOf(ours.node), startOf(fn.node) - 1);
    return [...inRoutes, { start: start!, end: end!, text: name }, ...withoutCall(ours)];
  },
};

/** Leaves of a call only its argument. */
function withoutCall(call: NodePath): Edit[] {
  const inner = argumentsOf(withoutCasts(call))[0].node;
  return [
    { start: startOf(call.node), end: startOf(inner), text: '' },
    { start: endOf(inner), end: endOf(call.node), text: '' },
  ];
}
