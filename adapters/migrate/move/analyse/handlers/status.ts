// `res.status(404)` is set before the answer's value is worked out, and stays on an error that this throws.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import { argumentsOf, childOf, contains, identifierOf, keyOf, methodOf, parentOf } from '../../project/nodes';
import { isCatchParameter } from '../values/conduct';
import type { Answer } from './answers';
import type { Within } from './forms';

type Given = Pick<Within, 'names' | 'catchesErrors' | 'answers'>;

/** Whether a node is a status that `Reply` takes. */
export const isStatus = (node: Node | undefined): boolean =>
  node?.type === 'NumericLiteral' && Number.isInteger(node.value) && node.value >= 200 && node.value <= 999;

/** The call of `status` in an answer's chain. */
export const statusCallOf = ({ setters }: Answer): NodePath | undefined =>
  setters.find((each) => methodOf(each) === 'status');

/** Whether no client can tell if an answer's status is set only once its value is there. `set` is its call of `status`. */
export function canSetStatusLast(answer: Answer, set: NodePath, given: Given): boolean {
  const { call, setters } = answer;
  const all = given.answers;
  const [status, ...more] = argumentsOf(set);
  const later = setters.slice(setters.indexOf(set as never) + 1);
  if (!isStatus(status?.node) || more.length > 0 || later.some((each) => /^(?:status|write)/.test(methodOf(each))))
    return false;
  const own = new Set(all.flatMap((each) => each.setters.map(({ node }) => node.callee)));
  const setsOrReadsStatus = (root: Node): boolean =>
    contains(
      root,
      (node) =>
        node.type === 'MemberExpression' &&
        !own.has(node) &&
        isOnRes(node, answer) &&
        /^(?:status|writeHead)/.test(keyOf(node.property, node.computed) ?? ''),
    );
  const fn = call.getFunctionParent()!;
  if (setsOrReadsStatus(call.node)) return false;
  if ([...later, call].flatMap(argumentsOf).every((each) => cannotThrow(each, given))) return true;

  // 200 is what stands anyway, unless the handler has set another.
  const isRecovering = Boolean(call.findParent((each) => each.isCatchClause()));
  if ((status.node as { value: number }).value === 200 && !setsOrReadsStatus(fn.node) && !isRecovering) return true;
  // Its own `catch` sets another, and does nothing before that but log.
  const block = call.find((each) => each === fn || (each.key === 'block' && each.parent.type === 'TryStatement')) ?? fn;
  const recovery = block === fn ? [] : childOf<NodePath[]>(parentOf(block), 'handler.body.body');
  const last = all.find(({ holder, whole }) => recovery.includes(holder) && whole.parentPath === holder);
  const isLog = ({ node }: NodePath): boolean =>
    node.type === 'ExpressionStatement' &&
    node.expression.type === 'CallExpression' &&
    node.expression.callee.type === 'MemberExpression' &&
    identifierOf(node.expression.callee.object) === 'console';
  const first = last && (last.setters[0] ?? last.call);
  return Boolean(
    first &&
    /^(?:status|sendStatus)$/.test(methodOf(first)) &&
    isStatus(first.node.arguments[0]) &&
    recovery
      .slice(0, recovery.indexOf(last.holder))
      .every((each) => isLog(each) && argumentsOf(childOf(each, 'expression')).every((one) => cannotThrow(one, given))),
  );
}

function isOnRes(member: Node, { setters }: Answer): boolean {
  const rootOf = (node: Node): Node =>
    node.type === 'MemberExpression'
      ? rootOf(node.object)
      : node.type === 'CallExpression'
        ? rootOf(node.callee)
        : node;
  return identifierOf(rootOf(member)) === identifierOf(rootOf(setters[0].node));
}

function cannotThrow(path: NodePath, given: Given): boolean {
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
      return !node.computed && (isThere || (given.catchesErrors && isCatchParameter(childOf(path, 'object'))));
    }
    default:
      return node.type.endsWith('Literal');
  }
}
