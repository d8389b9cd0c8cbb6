// Recognises wrappers and `catch` blocks that only forward errors to `next`. An action needs neither.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node, TryStatement } from '@babel/types';
import { contains, identifierOf, isFunction, startOf } from '../../project/nodes';
import type { Forwarding } from './facts';
import { ARGUMENTS, bind, ifForwarding, WrapperRun, type Names } from './wrapper-run';

/** Whether a `catch` does nothing but pass its error on. */
export function onlyForwards({ handler, finalizer }: TryStatement, next: string | undefined): boolean {
  if (finalizer || !next || handler?.param?.type !== 'Identifier') return false;
  return ifForwarding(() => new WrapperRun().forwards(handler.body, handler.param, new Map([[next, 'next']]))) === true;
}

/** How a function passes a handler's errors to `next`, if it is a wrapper such as `catchAsync` that does no more. */
export function readWrapper({ node }: NodePath<FunctionNode>, text: string): Forwarding | undefined {
  const inner = node.params.length === 1 && !node.async ? returnedFunction(node.body) : undefined;
  if (!inner) return undefined;
  const run = new WrapperRun();
  const names: Names = new Map([[identifierOf(node.params[0]), 'handler']]);
  if (inner.type !== 'ArrowFunctionExpression') names.set('arguments', 'arguments');
  const isPlain = ifForwarding(() => {
    bind(
      inner.params.filter((each) => identifierOf(each) !== 'this'),
      ARGUMENTS,
      names,
    );
    return run.value(inner.body, names);
  });
  if (!isPlain || run.calls !== 1 || !run.forwardsRejection) return undefined;
  const hasOwnTypes = /\wRequest\b|Request(?:Handler)?<|\bany\b[^]*=>|\bFunction\b/.test(
    text.slice(startOf(node), startOf(node.body)),
  );
  return { needsPromise: run.needsPromise, withholdsNext: run.withholdsNext, hasOwnTypes };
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
      node.callee.type === 'MemberExpression' && /^(?:call|apply)$/.test(identifierOf(node.callee.property) ?? '')
        ? node.callee.object
        : node.callee;
    return (
      given.has(identifierOf(callee) ?? '') &&
      node.arguments.some((each) => own.has(identifierOf(each.type === 'SpreadElement' ? each.argument : each) ?? ''))
    );
  });
}
