// One Express route, as the lines of a route in a branch.
import type { NodePath } from '@babel/traverse';
import type { CallExpression, Node } from '@babel/types';
import type { RoutePlan } from '../analyse/routers/route-plan';
import { partsOf } from '../analyse/values/routes';
import { between, indented, linesOf, listOf } from '../edit/lines';
import { argumentsOf, contains, flattened, isBind, textOf } from '../project/nodes';
import type { Source } from '../project/source';
import { typeBundle } from './bare-action';
import type { Setting } from './pass';

/** What is written for a route. */
export interface WrittenRoute {
  lines: string[];
  /** A declaration that must stand above the mount. */
  above: string[];
  /** The nodes that are in those as they were, with any comments inside them. */
  kept: Node[];
}

const WIDTH = 100;

/** Writes a route. `taken` are the names that this file has been given so far. */
export function writeRoute(plan: RoutePlan, source: Source, setting: Setting, taken: Set<string>): WrittenRoute {
  const { text } = source;
  const { quote, unit, semicolon } = setting;
  const call = source.listingCalls[plan.index];
  const parts = partsOf(call);
  const handlers = flattened(parts.handlers);
  // Error middleware must stay in one list with what it is there for.
  const last = plan.last === 'unknown' ? undefined : handlers.pop()!;
  // `mount` types an inline action as `toHandler` did, unless that had type arguments or the action gets a name.
  const needsType = plan.paths.length > 1 || Boolean((last?.node as CallExpression | undefined)?.typeParameters);
  const isPlainCall =
    plan.last === 'call' &&
    !(needsType && setting.project.isCheckedScript(source.file)) &&
    argumentsOf(last!).length === 1 &&
    !/^(?:Array|Object)/.test(argumentsOf(last!)[0].type);
  const action = isPlainCall ? argumentsOf(last!)[0] : last;
  const copy = ({ node }: NodePath): string[] => {
    const lines = linesOf(
      text,
      node,
      node,
      isPlainCall && needsType && node === action!.node
        ? typeBundle(last as NodePath<CallExpression>, text, setting)
        : [],
    );
    return node.type === 'SequenceExpression' ? between('(', lines, ')') : lines;
  };

  const [open, own] = [`${setting.use('fromExpress')}(`, handlers.map(copy)];
  const final = action && (plan.last === 'express' ? between(open, copy(action), ')') : copy(action));
  const wrapped = own.length === 1 ? between(open, own[0], ')') : listOf(open, own, ')', unit);
  let actions = listOf('[', [...(own.length > 0 ? [wrapped] : []), ...(final ? [final] : [])], ']', unit);
  const all = action ? [...handlers, action] : handlers;
  const above: string[] = [];
  // Each is written and made once, however many paths it has.
  const isName = (path: NodePath): boolean =>
    isBind(path) || !contains(path.node, ({ type }) => /Call|Function|New/.test(type));
  if (plan.paths.length > 1 && !all.every(isName)) {
    const word = /[a-z][a-z\d]*/i.exec(plan.paths[0].replace(/:\w+/g, ''))?.[0] ?? 'root';
    let name = `${plan.method.toLowerCase()}${word[0].toUpperCase()}${word.slice(1)}Actions`;
    while (taken.has(name) || source.program.scope.hasReference(name) || source.program.scope.hasGlobal(name))
      name += '_';
    taken.add(name);
    above.push(...between(`const ${name} = `, actions, semicolon));
    actions = [name];
  }

  const paths = flattened([parts.path!]);
  const lines = paths.flatMap(({ node }) => {
    const fields = [
      [`method: ${quote}${plan.method}${quote}`],
      [`url: ${textOf(node, text)}`],
      between('actions: ', actions, ''),
    ];
    const short = `{ ${fields.join(', ')} },`;
    return actions.length === 1 && short.length <= WIDTH
      ? [short]
      : [
          '{',
          ...indented(
            fields.flatMap((each) => between('', each, ',')),
            unit,
          ),
          '},',
        ];
  });
  return { lines, above, kept: [...all, ...paths].map(({ node }) => node) };
}
