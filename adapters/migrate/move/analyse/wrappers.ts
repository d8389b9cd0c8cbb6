// Code whose only job is to pass an error to `next`. An action's errors go there anyway.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode, Node, TryStatement } from '@babel/types';
import { contains, identifierOf, keyOf } from '../project/nodes';
import type { Forwarding } from './facts';

/** What an expression of a wrapper stands for. A `promise` settles as the handler's `result` does. */
type Value = 'handler' | 'req' | 'res' | 'next' | 'arguments' | 'error' | 'result' | 'promise' | 'nothing';
type Names = Map<string | undefined, Value>;

const ARGUMENTS: Value[] = ['req', 'res', 'next'];
const isFunction = (node: Node | null | undefined): node is FunctionNode => /Function/.test(node?.type ?? '');

/** Thrown at whatever a wrapper does besides forwarding. */
class DoesMore {}

/** Runs the function that a wrapper returns, on names in place of values. */
class Run {
  calls = 0;
  forwardsRejection = false;
  needsPromise = false;
  withholdsNext = false;
  private forwarded = 0;
  private awaited = 0;
  private isGuarded = false;

  /** Whether a function or a `catch` does nothing but pass an error to `next`. */
  forwards(body: Node, parameter: Node | null | undefined, names: Names): boolean {
    const { forwarded, calls } = this;
    this.value(body, new Map(names).set(identifierOf(parameter), 'error'));
    return this.forwarded === forwarded + 1 && this.calls === calls;
  }

  value(node: Node | null | undefined, names: Names): Value {
    const of = (inner: Node | null | undefined): Value => this.value(inner, names);
    switch (node?.type) {
      case undefined:
      case 'ThisExpression':
      case 'NullLiteral':
      case 'EmptyStatement':
        return 'nothing';
      case 'Identifier':
        return names.get(node.name) ?? (node.name === 'undefined' ? 'nothing' : fail());
      case 'BlockStatement': {
        const end = node.body.findIndex(({ type }) => type === 'ReturnStatement');
        const values = node.body.slice(0, end + 1 || undefined).map(of);
        return end === -1 ? 'nothing' : values[end];
      }
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) bind([id], [of(init)], names);
        return 'nothing';
      case 'ExpressionStatement':
      case 'TSAsExpression':
      case 'TSNonNullExpression':
        return of(node.expression);
      case 'ReturnStatement':
        return of(node.argument);
      case 'UnaryExpression':
        return node.operator === 'void' ? (of(node.argument), 'nothing') : fail();
      case 'AwaitExpression':
        if (/result|promise/.test(of(node.argument))) this.awaited++;
        return 'nothing';
      case 'TryStatement':
        return this.tryStatement(node, names);
      case 'IfStatement': {
        // As in `if (result instanceof Promise)`.
        const asksMore = contains(
          node.test,
          (each) => each.type === 'CallExpression' || (names.has(identifierOf(each) ?? '') && of(each) !== 'result'),
        );
        if (node.alternate || asksMore || this.calls === 0) fail();
        this.isGuarded = true;
        return of(node.consequent);
      }
      case 'MemberExpression': {
        const { property } = node;
        const isLast =
          property.type === 'BinaryExpression' &&
          property.operator === '-' &&
          property.right.type === 'NumericLiteral' &&
          property.right.value === 1;
        const index = property.type === 'NumericLiteral' ? property.value : isLast ? 2 : -1;
        return (of(node.object) === 'arguments' && ARGUMENTS[index]) || fail();
      }
      case 'CallExpression':
      case 'OptionalCallExpression':
        return this.call(node.callee, node.arguments, names);
      default:
        return fail();
    }
  }

  private tryStatement({ block, handler, finalizer }: TryStatement, names: Names): Value {
    const { awaited } = this;
    const value = this.value(block, names);
    if (finalizer || !this.forwards(handler!.body, handler!.param, names)) fail();
    this.forwardsRejection ||= this.awaited > awaited;
    return value;
  }

  private call(callee: Node, args: Node[], names: Names): Value {
    const values = (nodes: Node[]): Value[] =>
      nodes.flatMap((each) =>
        each.type !== 'SpreadElement'
          ? this.value(each, names)
          : this.value(each.argument, names) === 'arguments'
            ? ARGUMENTS
            : fail(),
      );
    const method = 'property' in callee && 'computed' in callee ? keyOf(callee.property, callee.computed) : undefined;
    const object = method === undefined ? callee : (callee as { object: Node }).object;
    if (identifierOf(object) === 'Promise' && method === 'resolve')
      return /result|promise/.test(values(args).join()) ? 'promise' : 'nothing';
    const target = this.value(object, names);
    if (target === 'next' && !method && values(args).join() === 'error') return (this.forwarded++, 'nothing');
    if (target === 'arguments' && method === 'at' && args[0]?.type === 'UnaryExpression') return 'next';
    if (target === 'handler') {
      const given = values(args.slice(method ? 1 : 0)).join();
      const isWhole =
        method === 'apply'
          ? given === 'arguments'
          : (!method || method === 'call') && /^req,res(?:,next)?$/.test(given);
      this.withholdsNext = given === 'req,res';
      return isWhole ? (this.calls++, 'result') : fail();
    }
    const [first] = args;
    if (target === 'nothing' && method === 'then' && args.length === 1 && isFunction(first))
      return first.params.length === 0 && this.value(first.body, names) === 'result' ? 'promise' : fail();
    const onError =
      method === 'catch' ? first : method === 'then' && values([first])[0] === 'nothing' ? args[1] : undefined;
    const passesOn = isFunction(onError)
      ? this.forwards(onError.body, onError.params[0], names)
      : this.value(onError, names) === 'next';
    if (!/result|promise/.test(target) || !passesOn) fail();
    this.needsPromise ||= target === 'result' && !this.isGuarded && callee.type !== 'OptionalMemberExpression';
    this.forwardsRejection = true;
    return 'nothing';
  }
}

function fail(): never {
  throw new DoesMore();
}

function unlessMore<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof DoesMore) return undefined;
    throw error;
  }
}

function bind(patterns: (Node | null)[], values: Value[], names: Names): void {
  patterns.forEach((pattern, at) => {
    if (pattern?.type === 'RestElement' && at === 0) names.set(identifierOf(pattern.argument), 'arguments');
    else if (pattern?.type === 'ArrayPattern' && values[at] === 'arguments') bind(pattern.elements, ARGUMENTS, names);
    else if (pattern) names.set(identifierOf(pattern) ?? fail(), values[at] ?? fail());
  });
}

/** Whether a `catch` does nothing but pass its error on. */
export function onlyForwards({ handler, finalizer }: TryStatement, next: string | undefined): boolean {
  if (finalizer || !next || handler?.param?.type !== 'Identifier') return false;
  return unlessMore(() => new Run().forwards(handler.body, handler.param, new Map([[next, 'next']]))) === true;
}

/** How a function passes a handler's errors to `next`, if it is a wrapper such as `catchAsync` that does no more. */
export function readWrapper({ node }: NodePath<FunctionNode>, text: string): Forwarding | undefined {
  const inner = node.params.length === 1 && !node.async ? returnedFunction(node.body) : undefined;
  if (!inner) return undefined;
  const run = new Run();
  const names: Names = new Map([[identifierOf(node.params[0]), 'handler']]);
  if (inner.type !== 'ArrowFunctionExpression') names.set('arguments', 'arguments');
  const isPlain = unlessMore(() => {
    bind(
      inner.params.filter((each) => identifierOf(each) !== 'this'),
      ARGUMENTS,
      names,
    );
    return run.value(inner.body, names);
  });
  if (!isPlain || run.calls !== 1 || !run.forwardsRejection) return undefined;
  const hasOwnTypes = /\wRequest\b|Request(?:Handler)?<|\bany\b[^]*=>|\bFunction\b/.test(
    text.slice(node.start!, node.body.start!),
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
