// One Express route, as the lines of a route in a branch.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import type { RoutePlan } from '../analyse/routers/route-plan';
import { partsOf } from '../analyse/values/routes';
import { between, joined, linesOf } from '../edit/lines';
import { flattened, textOf } from '../project/nodes';
import type { Source } from '../project/source';
import { typeBundle } from './bare-action';
import type { Setting } from './pass';

/** What is written for a route. */
export interface WrittenRoute {
  lines: string[];
  /** The nodes that are in those as they were, with any comments inside them. */
  kept: Node[];
}

/** Writes a route on one line, but for the lines of its functions. It is the formatter's to break. */
export function writeRoute(
  { index, method, kinds }: RoutePlan,
  source: Source,
  setting: Setting,
  isLast: boolean,
): WrittenRoute {
  const { text } = source;
  const { quote } = setting;
  const { handlers, path } = partsOf(source.listingCalls[index]);
  const kept: Node[] = [];
  const actions = flattened(handlers).map((given, at) => {
    const call = given as NodePath<CallExpression>;
    const node = kinds[at] === 'call' ? call.node.arguments[0] : given.node;
    // `mount` types an inline action as `toHandler` did, unless that had type arguments.
    const edits = kinds[at] === 'call' && call.node.typeParameters ? typeBundle(call, text, setting) : [];
    const own = linesOf(text, node, node, edits);
    const lines = node.type === 'SequenceExpression' ? between('(', own, ')') : own;
    kept.push(node);
    if (kinds[at] !== 'express') return lines;
    const open = kinds[at - 1] === 'express' ? '' : `${setting.use('fromExpress')}(`;
    return between(open, lines, kinds[at + 1] === 'express' ? '' : ')');
  });
  const urls = flattened(path ? [path] : []).map(({ node }) => node);
  const lines = urls.flatMap((url, at) =>
    between(
      `{ method: ${quote}${method}${quote}, url: ${textOf(url, text)}, actions: [`,
      joined(actions, ', '),
      `] }${isLast && at === urls.length - 1 ? setting.comma : ','}`,
    ),
  );
  return { lines, kept: [...kept, ...urls] };
}
