import type { NodePath } from '@babel/traverse';
import { childOf, identifierOf, keyOf, memberOf } from '../../project/nodes';
import { isCatchParameter } from '../values/conduct';
import type { Within } from './forms';

/** Whether working out a value can neither fail nor do anything. */
export function cannotThrow(path: NodePath, given: Pick<Within, 'names' | 'catchesErrors'>): boolean {
  const all = (...keys: string[]): boolean =>
    keys
      .flatMap<NodePath>((key) => childOf<NodePath | NodePath[]>(path, key))
      .every((each) => !each.node || cannotThrow(each, given));
  const { node } = path;
  switch (node.type) {
    case 'Identifier':
      return node.name === 'undefined' || path.scope.hasBinding(node.name);
    case 'TemplateLiteral':
      return all('expressions');
    case 'ObjectExpression':
      return all('properties');
    case 'ObjectProperty':
      return !node.computed && all('value');
    case 'SpreadElement':
      return path.parent.type === 'ObjectExpression' && all('argument');
    case 'ArrayExpression':
      return all('elements');
    case 'LogicalExpression':
    case 'BinaryExpression':
      return !node.operator.startsWith('in') && all('left', 'right');
    case 'ConditionalExpression':
      return all('test', 'consequent', 'alternate');
    case 'UnaryExpression':
      return node.operator === '!' && all('argument');
    case 'OptionalMemberExpression':
      return node.optional && !node.computed && all('object');
    case 'MemberExpression': {
      const { object } = node;
      const isOfReq =
        object.type === 'MemberExpression' && /^(?:params|query)$/.test(keyOf(object.property, object.computed) ?? '');
      const [req] = given.names;
      const isThere = req !== undefined && identifierOf(isOfReq ? object.object : object) === req;
      return (
        !node.computed &&
        (isThere || isConstant(path) || (given.catchesErrors && isCatchParameter(childOf(path, 'object'))))
      );
    }
    default:
      return node.type.endsWith('Literal');
  }
}

/** Whether an expression is a number, or an entry of a table at the top of its file, such as `httpStatus.CREATED`. */
export function isConstant(path: NodePath): boolean {
  if (!path.isMemberExpression({ computed: false })) return path.isNumericLiteral();
  const table = path.scope.getBinding(identifierOf(path.node.object) ?? '');
  return Boolean(table?.constant && table.scope.path.isProgram() && /^[A-Z]/.test(memberOf(path.get('object')) ?? ''));
}
