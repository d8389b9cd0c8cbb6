// What the functions do that a handler gives `res` to, across files. They are left as they are.
import type { NodePath } from '@babel/traverse';
import { calleeName, childOf, contains, identifierOf, parentOf } from '../../project/nodes';
import type { Project } from '../../project/project';
import type { FunctionValue } from '../values/facts';
import { onlyFunctions } from '../values/flow';
import { Places } from '../values/places';
import type { Values } from '../values/values';
import { isLeft, leave } from '../verdicts/reasons';
import { findAnswers, type Helper, type HelperOf } from './answers';
import { followPaths } from './last-act';

/** Judges each parameter of each function once. */
export class Helpers {
  private readonly known = new Map<FunctionValue, Map<number, Helper | undefined>>();

  constructor(
    private readonly project: Project,
    private readonly values: Values,
  ) {}

  /** For the calls in one file. */
  in(file: string): HelperOf {
    return (argument) => {
      const definitions = this.calleesOf(argument, file);
      const found = definitions.map((each) => this.judge(each, argument.key as number));
      const [first] = found;
      if (first && found.every((each) => each?.answers === first.answers))
        return {
          answers: first.answers,
          isAsync: found.some((each) => each?.isAsync),
          givesRes: found.some((each) => each?.givesRes),
        };
      const name = calleeName(parentOf(argument));
      return leave('passesRes', argument, name ? { name, at: definitions[0] } : undefined);
    };
  }

  /** The functions that an argument goes to, or none if any of them is unknown. */
  calleesOf(argument: NodePath, file: string): FunctionValue[] {
    const isPlaced =
      argument.listKey === 'arguments' && !argument.getAllPrevSiblings().some((each) => each.isSpreadElement());
    const place =
      isPlaced && new Places(file, this.project.resolverFor(file)).of(childOf(parentOf(argument), 'callee'));
    return (place && onlyFunctions(this.values.at(place))) || [];
  }

  private judge(definition: FunctionValue, index: number): Helper | undefined {
    const known = this.known.get(definition) ?? new Map<number, Helper | undefined>();
    this.known.set(definition, known);
    // Helpers that call each other in a circle find the first entry, and are unknown.
    if (!known.has(index)) known.set(index, undefined).set(index, this.read(definition, index));
    return known.get(index);
  }

  private read({ file, index }: FunctionValue, at: number): Helper | undefined {
    const fn = this.project.source(file).functions[index];
    const { params, generator, async } = fn.node;
    const given = params.filter((each) => identifierOf(each) !== 'this')[at];
    const name = identifierOf(given?.type === 'AssignmentPattern' ? given.left : given);
    const binding = fn.scope.getOwnBinding(name ?? '');
    const isHidden = contains(
      fn.node,
      (node) => node.type === 'Decorator' || /^(?:arguments|eval)$/.test(identifierOf(node) ?? ''),
    );
    if (!binding?.constant || generator || isHidden) return undefined;
    // A callback that has `res` may run at any time.
    if (binding.referencePaths.some((each) => each.getFunctionParent() !== fn)) return undefined;

    const helperOf = this.in(file);
    let isAsync = Boolean(async);
    const found = findAnswers(fn, [undefined, name], (argument: NodePath) => {
      const inner = helperOf(argument);
      if (isLeft(inner)) return inner;
      if (inner.isAsync && parentOf(argument).parent.type === 'ExpressionStatement') return leave('callback');
      isAsync ||= inner.isAsync;
      return inner;
    });
    if (isLeft(found)) return undefined;
    const { answers, givesRes } = found;
    if (answers.length > 0 && isLeft(followPaths(fn, answers))) return undefined;
    return { answers: answers.length > 0, isAsync, givesRes };
  }
}
