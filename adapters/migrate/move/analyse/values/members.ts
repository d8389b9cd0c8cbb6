// Records every member access by name, so that a use is noticed even when its object can't be traced.
import type { NodePath } from '@babel/traverse';
import type { Node, ObjectPattern } from '@babel/types';
import {
  argumentsOf,
  childOf,
  isCalled,
  isOnlyTested,
  keyOf,
  memberOf,
  parentOf,
  positionOf,
  textOf,
  withCasts,
  withoutCasts,
} from '../../project/nodes';
import { afterSetters } from './conduct';
import type { Reader } from './facts';
import { isAnswering, roleOf } from './res-methods';

const PICKS = /^(?:at|slice|splice|push|pop|shift|unshift|sort|reverse|findIndex|indexOf)$/;
const HANDLES = /\.handle(?:_?[rR]equest)?\s*(?:\(|=[^=]|\.(?:call|apply)\b)/;

/** Notes a member expression. */
export function readMember({ source, module, places, routers }: Reader, member: NodePath): void {
  const object = withoutCasts(childOf(member, 'object'));
  const [name, use] = [memberOf(withCasts(object)), withCasts(member)];
  if (name === undefined) return;
  const position = positionOf(member);
  module.leavesStatus ||= leavesStatus(name, member, object);
  if (name === 'route' && !isCalled(use)) module.routeRead ??= position;
  if (name === 'stack') {
    // A request leads to every router of its app.
    const isOfRequest = /(?:_router|\bapp\??\.router|\broute)$/.test(textOf(object.node, source.text));
    const isPicked = use.key === 'left' || (use.key === 'object' && PICKS.test(memberOf(use) ?? 'at'));
    const does = memberOf(use) === 'length' ? 'counts' : isPicked || HANDLES.test(source.text) ? 'handles' : undefined;
    module.stackReads.push({ ...position, place: places.of(object), isOfRequest, does });
  }
  if (isData(use) || routers.has(object.node)) return;
  const lacksResponse = isCalled(use) && !argumentsOf(parentOf(use)).some(mayBeResponse);
  module.members.push({ ...position, name, object: places.valueOf(object), lacksResponse });
}

/** Notes the members that a pattern takes out. */
export function readPattern({ module, places }: Reader, pattern: NodePath<ObjectPattern>): void {
  const init = pattern.key === 'id' ? childOf(parentOf(pattern), 'init') : undefined;
  const object = pattern.listKey === 'params' ? places.madeUp(pattern) : init?.node && places.valueOf(init);
  for (const field of pattern.get('properties')) {
    const name = field.isObjectProperty() ? keyOf(field.node.key, field.node.computed) : undefined;
    const position = positionOf(field);
    if (name === 'route') module.routeRead ??= position;
    if (name) module.members.push({ ...position, name, object, lacksResponse: false });
  }
}

/** Whether a member access sets a status without responding in the same method chain. */
function leavesStatus(name: string, member: NodePath, object: NodePath): boolean {
  if (name === 'statusCode') return member.key === 'left' && !object.isThisExpression();
  const setsStatus = name === 'status' && isCalled(member) && argumentsOf(parentOf(member)).length > 0;
  return setsStatus && !isAnswering(memberOf(afterSetters(parentOf(member)).path));
}

/** Whether what is done with a value shows that it is no function, or is the same for any function. */
function isData(use: NodePath): boolean {
  if (use.key === 'object') return !/^(?:bind|call|apply)$/.test(memberOf(use) ?? '');
  if (use.parent.type === 'AssignmentExpression' && use.key === 'left')
    return use.parent.right.type.endsWith('Literal');
  return isOnlyTested(use) || use.parent.type === 'TemplateLiteral';
}

/** Whether an argument may be what a handler takes as `res`, also one that is written by hand. */
function mayBeResponse({ node, key }: NodePath): boolean {
  const isOfResponse = (field: Node): boolean => !('key' in field) || roleOf(keyOf(field.key, false)) !== undefined;
  if (node.type === 'SpreadElement') return true;
  if (key !== 1 || /Literal$|Function|^Array/.test(node.type)) return false;
  return node.type !== 'ObjectExpression' || node.properties.some(isOfResponse);
}
