// Evaluates a wrapper such as `catchAsync` symbolically, to recognise it by its behaviour however it is written.
import type { Node, TryStatement } from '@babel/types';
import { contains, identifierOf, isFunction, keyOf } from '../../project/nodes';

/** What an expression of a wrapper stands for. A `promise` settles as the handler's `result` does. */
type Value = 'handler' | 'req' | 'res' | 'next' | 'arguments' | 'error' | 'result' | 'promise' | 'nothing';
export type Names = Map<string | undefined, Value>;

/** What Express gives a handler. */
export const ARGUMENTS: Value[] = ['req', 'res', 'next'];

/** Thrown at whatever a wrapper does besides forwarding. */
class DoesMore {}

/** Evaluates the function that a wrapper returns, with symbolic values. */
export class WrapperRun {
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

/** Returns the result of an evaluation, or `undefined` if the wrapper does more than forward errors. */
export function ifForwarding<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof DoesMore) return undefined;
    throw error;
  }
}

/** Gives parameters or variables their values. */
export function bind(patterns: (Node | null)[], values: Value[], names: Names): void {
  patterns.forEach((pattern, at) => {
    if (pattern?.type === 'RestElement' && at === 0) names.set(identifierOf(pattern.argument), 'arguments');
    else if (pattern?.type === 'ArrayPattern' && values[at] === 'arguments') bind(pattern.elements, ARGUMENTS, names);
    else if (pattern) names.set(identifierOf(pattern) ?? fail(), values[at] ?? fail());
  });
}
