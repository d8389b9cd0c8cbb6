import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import { insert, type Edit } from '../edit/spans';
import { endOf, startOf, textOf } from '../project/nodes';
import type { Setting } from './pass';

/** Annotates an action's bundle parameter, which is no longer inferred once `toHandler` is removed. */
export function typeBundle({ node }: NodePath<CallExpression>, text: string, setting: Setting): Edit[] {
  const [action] = node.arguments;
  const [bundle] = 'params' in action ? action.params : [];
  if (!setting.isTyped || !bundle || (bundle as { typeAnnotation?: unknown }).typeAnnotation) return [];
  const type = `: ${setting.use('ExpressBundle')}${node.typeParameters ? textOf(node.typeParameters, text) : ''}`;
  const hasParentheses = /\(\s*$/.test(text.slice(startOf(action), startOf(bundle)));
  return hasParentheses
    ? [insert(endOf(bundle), type)]
    : [insert(startOf(bundle), '('), insert(endOf(bundle), `${type})`)];
}
