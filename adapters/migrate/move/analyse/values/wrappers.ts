// Recognises wrappers and `catch` blocks that only forward errors to `next`. An action needs neither.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node, TryStatement } from '@babel/types';
import { contains, identifierOf, isFunction, methodOf, nodesIn, startOf } from '../../project/nodes';
import type { Forwarding } from './facts';

/**
 * The code that is known to do no more, by what it means. Each part of a spelling is itself a meaning, or the role of a
 * name. Code that is not in this table has no meaning, and neither has any code around it.
 */
const SPELLINGS = {
  result: [
    ...['req,res', 'req,res,next', '...arguments'].flatMap((list) => [
      `handler(${list})`,
      `handler.call(nothing,${list})`,
    ]),
    'handler.apply(nothing,arguments)',
  ],
  promise: ['Promise.resolve(result)', 'Promise.resolve().then(()=>result)'],
  next: ['arguments[2]', 'arguments[arguments.length-1]', 'arguments.at(- 1)', '(error)=>passed'],
  passed: ['next(error)', 'void passed', 'passed;nothing'],
  forwarded: [
    ...['result', 'result?', 'promise'].flatMap((given) => [`${given}.catch(next)`, `${given}.then(nothing,next)`]),
    ...['result', 'promise'].map((given) => `try await ${given} catch next`),
    ...['void forwarded', 'await forwarded', 'if result forwarded', 'try forwarded catch next'],
  ],
};

const MEANINGS = new Map(
  Object.entries(SPELLINGS).flatMap(([meaning, all]) => all.map((spelling) => [spelling, meaning])),
);

/** The role of each name, such as `handler` or `req`. */
type Roles = Map<string | undefined, string>;

/** Whether a `catch` does nothing but pass its error on. */
export function onlyForwards({ handler, finalizer }: TryStatement, next: string | undefined): boolean {
  return !finalizer && meaningOf(handler, new Map([[next, 'next']]), []) === 'next';
}

/** How a function passes a handler's errors to `next`, if it is a wrapper such as `catchAsync` that does no more. */
export function readWrapper({ node }: NodePath<FunctionNode>, text: string): Forwarding | undefined {
  const inner = node.params.length === 1 && !node.async ? returnedFunction(node.body) : undefined;
  if (!inner || inner.generator) return undefined;
  const roles: Roles = new Map().set('Promise', 'Promise').set('undefined', 'nothing');
  roles.set(identifierOf(node.params[0]), 'handler');
  if (inner.type !== 'ArrowFunctionExpression') roles.set('arguments', 'arguments');
  for (const [at, each] of inner.params.filter((parameter) => identifierOf(parameter) !== 'this').entries()) {
    const isRest = at === 0 && each.type === 'RestElement';
    const name = identifierOf(isRest ? each.argument : each);
    if (!name || at > 2) return undefined;
    roles.set(name, isRest ? 'arguments' : ['req', 'res', 'next'][at]);
  }

  const spellings: string[] = [];
  const meaning = meaningOf(inner.body, roles, spellings);
  const calls = spellings.filter((each) => SPELLINGS.result.includes(each));
  if (meaning !== 'forwarded' || calls.length !== 1) return undefined;
  return {
    needsPromise: spellings.some((each) => each.startsWith('result.')) && !spellings.includes('if result forwarded'),
    withholdsNext: calls[0].endsWith('res)'),
    hasOwnTypes: /\wRequest\b|Request(?:Handler)?<|\bany\b[^]*=>|\bFunction\b/.test(
      text.slice(startOf(node), startOf(node.body)),
    ),
  };
}

/** What some code means, or else how it is spelled. It adds the spelling of each part to `spellings`. */
function meaningOf(node: Node | null | undefined, roles: Roles, spellings: string[]): string {
  const spelling = spell(node, roles, (part, inner = roles) => meaningOf(part, inner, spellings));
  spellings.push(spelling);
  return MEANINGS.get(spelling) ?? spelling;
}

/** Writes a node as the table does, with `of` for its parts. What the table has no words for is a question mark. */
function spell(node: Node | null | undefined, roles: Roles, of: (part?: Node | null, roles?: Roles) => string): string {
  switch (node?.type) {
    case undefined:
    case 'ThisExpression':
    case 'NullLiteral':
      return 'nothing';
    case 'Identifier':
      return roles.get(node.name) ?? '?';
    case 'NumericLiteral':
      return String(node.value);
    case 'ExpressionStatement':
    case 'TSAsExpression':
    case 'TSNonNullExpression':
      return of(node.expression);
    case 'ReturnStatement':
      return of(node.argument);
    case 'SpreadElement':
      return `...${of(node.argument)}`;
    case 'AwaitExpression':
    case 'UnaryExpression':
      return `${'operator' in node ? node.operator : 'await'} ${of(node.argument)}`;
    case 'BinaryExpression':
      return of(node.left) + node.operator + of(node.right);
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      if (node.computed) return `${of(node.object)}[${of(node.property)}]`;
      return `${of(node.object)}${node.optional ? '?' : ''}.${identifierOf(node.property)}`;
    case 'CallExpression':
    case 'OptionalCallExpression':
      return `${of(node.callee)}(${node.arguments.map((each) => of(each))})`;
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
    case 'CatchClause': {
      const names = ('params' in node ? node.params : [node.param]).map(identifierOf);
      const body = of(node.body, new Map(roles).set(names[0], 'error'));
      return `(${names.map((name) => (name ? 'error' : '?'))})=>${body}`;
    }
    case 'BlockStatement':
      return node.body.flatMap((each) => of(each) || []).join(';');
    case 'VariableDeclaration': {
      // A variable takes the role of its value, and its statement then says nothing.
      const [{ id, init }, ...more] = node.declarations;
      const value = of(init);
      roles.set(identifierOf(id), value);
      return identifierOf(id) && more.length === 0 && /^(?:result|promise|next)$/.test(value) ? '' : '?';
    }
    case 'TryStatement':
      return node.finalizer ? '?' : `try ${of(node.block)} catch ${of(node.handler)}`;
    case 'IfStatement': {
      // As in `if (result instanceof Promise)`, where the handler has run already.
      const parts = nodesIn(node.test);
      const asked = parts.flatMap((each) => roles.get(identifierOf(each) ?? '') ?? []);
      const isOfResult = asked.includes('result') && asked.every((role) => /^(?:result|Promise|nothing)$/.test(role));
      const hasEffect = parts.some(({ type }) => /Call|New|Assignment|Update|Await|Tagged/.test(type));
      return isOfResult && !hasEffect && !node.alternate ? `if result ${of(node.consequent)}` : '?';
    }
    default:
      return '?';
  }
}

/** The function that a body does nothing but return. */
function returnedFunction(node: Node | null | undefined): FunctionNode | undefined {
  if (node?.type === 'TSAsExpression') return returnedFunction(node.expression);
  if (node?.type !== 'BlockStatement') return isFunction(node) ? node : undefined;
  const [returned, ...more] = node.body.flatMap((each) => (each.type === 'ReturnStatement' ? [each.argument] : []));
  const [other] = node.body.filter(({ type }) => type !== 'ReturnStatement');
  if (more.length > 0 || node.body.length > 2) return undefined;
  if (!other) return returnedFunction(returned);
  const { id, init = other } = (other.type === 'VariableDeclaration' ? other.declarations[0] : other) as {
    id?: Node;
    init?: Node;
  };
  return identifierOf(returned) !== undefined && identifierOf(id) === identifierOf(returned) && isFunction(init)
    ? init
    : undefined;
}

/** Whether a function hands its response to a handler that the function around it was given. */
export function isWrapping(fn: NodePath<FunctionNode>): boolean {
  const given = new Set(fn.getFunctionParent()?.node.params.map(identifierOf));
  if (given.size === 0) return false;
  const [first, res] = fn.node.params;
  const own = new Set([identifierOf(first?.type === 'RestElement' ? first.argument : res) ?? 'arguments']);
  return contains(fn.node, (node) => {
    if (node.type !== 'CallExpression') return false;
    const callee =
      /^(?:call|apply)$/.test(methodOf({ node })) && 'object' in node.callee ? node.callee.object : node.callee;
    return (
      given.has(identifierOf(callee) ?? '') &&
      node.arguments.some((each) => own.has(identifierOf(each.type === 'SpreadElement' ? each.argument : each) ?? ''))
    );
  });
}
