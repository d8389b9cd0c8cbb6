// Removes the `toHandler(…)` around a controller once every route that uses it is in a branch.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { groupBy } from '../../lists/groups';
import type { Movable } from '../analyse/handlers/handlers';
import type { RouterPlan } from '../analyse/routers/branches';
import { namedHandlersIn, type Controller } from '../analyse/routers/controllers';
import { leaveOnly, type Edit } from '../edit/spans';
import { contains, endOf, holderName, keyOf, parentOf, spanOf, startOf, textOf } from '../project/nodes';
import { typeBundle } from './handler-types';
import type { Pass } from './run-passes';

/** Creates the pass. `moved` are the handlers that have moved in this run. */
export function dropToHandler(moved: Movable[]): Pass<RouterPlan> {
  const ownIn = ({ controllers }: RouterPlan, file: string): Controller[] =>
    controllers.filter((at) => at.file === file);
  const reformed = groupBy(moved, ({ file }) => file);
  return {
    isFor: (router, file) => ownIn(router, file).length > 0,
    edits: (router, source, context) =>
      ownIn(router, source.file).flatMap(({ index }) => {
        const call = namedHandlersIn(source)[index];
        const name = holderName(call);
        const old = reformed.get(source.file)?.find(({ change }) => name && change.formName === name);
        return [
          ...typeBundle(call, source.text, context),
          ...((old && withOldForm(call, old, source.text)) ?? withoutCall(call)),
        ];
      }),
  };
}

function withoutCall({ node, parent }: NodePath<CallExpression>): Edit[] {
  const [action] = node.arguments;
  const isShorthand =
    parent.type === 'ObjectProperty' &&
    action.type === 'Identifier' &&
    keyOf(parent.key, parent.computed) === action.name;
  return leaveOnly(spanOf(action), spanOf(isShorthand ? parent : node));
}

/** Makes a declaration or a method again of the arrow function that the first pass has written for it. */
function withOldForm(call: NodePath<CallExpression>, { name = '' }: Movable, text: string): Edit[] | undefined {
  const { node, parent } = call;
  const [action] = node.arguments;
  const usesThis = contains(action, ({ type }) => type === 'ThisExpression');
  if (action.type !== 'ArrowFunctionExpression' || action.body.type !== 'BlockStatement' || usesThis) return undefined;
  const head = parent.type === 'ObjectProperty' ? textOf(parent.key, text) : `function ${name}`;
  const whole = parent.type === 'VariableDeclarator' ? parentOf(call, 2).node : parent;
  const start = startOf(parent.type === 'ExportDefaultDeclaration' ? node : whole);
  return [
    { start, end: text.indexOf('(', startOf(action)), text: (action.async ? 'async ' : '') + head },
    { start: text.lastIndexOf('=>', startOf(action.body)), end: startOf(action.body), text: '' },
    { start: endOf(action), end: endOf(whole), text: '' },
  ];
}
