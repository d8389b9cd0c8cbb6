// Analyses the helper functions that handlers pass `res` to, across files. It tells whether a helper responds.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { calleeName, childOf, contains, identifierOf, parentOf, positionOf, type Position } from '../../project/nodes';
import type { Project } from '../../project/project';
import type { FunctionValue } from '../values/facts';
import { onlyFunctions } from '../values/flow';
import { placeOf, type Place } from '../values/places';
import type { Values } from '../values/values';
import { findAnswers, type Answer, type Helper, type HelperLookup } from './answers';
import { followPaths, goesOnAfter } from './last-act';
import { blocker, isBlocker, type Blocker } from './reasons';

/** Analyses helper functions, and caches the result for each parameter. */
export class Helpers implements HelperLookup {
  private readonly byParameter = new Map<Place | undefined, Helper | undefined>();

  constructor(
    private readonly project: Project,
    private readonly values: Values,
  ) {}

  /** What the functions do that an argument goes to, if they are alike in whether they answer. */
  readonly of = (argument: NodePath): Helper | Blocker => {
    const definitions = this.calleesOf(argument);
    const found = definitions.map((each) => this.judge(each, argument.key as number));
    const [first] = found;
    const any = (key: keyof Helper): boolean => found.some((each) => each?.[key]);
    if (first && found.every((each) => each?.answers === first.answers))
      return { answers: first.answers, isAsync: any('isAsync'), isLater: any('isLater'), givesRes: any('givesRes') };
    const name = calleeName(parentOf(argument));
    return blocker('passesRes', argument, name ? { name, at: definitions[0] } : undefined);
  };

  /** The functions that an argument goes to, or none if any of them is unknown. */
  private calleesOf(argument: NodePath): FunctionValue[] {
    const isPlaced =
      argument.listKey === 'arguments' && !argument.getAllPrevSiblings().some((each) => each.isSpreadElement());
    const place = isPlaced && placeOf(this.project, childOf(parentOf(argument), 'callee'));
    return (place && onlyFunctions(this.values.at(place))) || [];
  }

  private judge(definition: FunctionValue, index: number): Helper | undefined {
    const place = definition.parameters[index];
    // Helpers that call each other in a circle find the first entry, and are unknown.
    if (!this.byParameter.has(place))
      this.byParameter.set(place, undefined).set(place, place && this.read(definition, index));
    return this.byParameter.get(place);
  }

  /** If the functions that receive `next` only call it with errors, finds the calls that need a `return`. */
  readonly returnsFor = (argument: NodePath): Position[] | undefined => {
    const all = this.calleesOf(argument).map((definition) => {
      const { fn, name } = this.parameterOf(definition, argument.key as number) ?? {};
      const found = fn && findAnswers(fn, [undefined, undefined, name], { of: this.of });
      if (!found || isBlocker(found) || goesOnAfter(found.answers) || isBlocker(followPaths(fn, found.answers)))
        return undefined;
      const isError = ({ call, whole }: Answer): boolean => call.node.arguments.length === 1 && whole === call;
      const statements = found.answers.map(({ holder }) => holder).filter((each) => each.isExpressionStatement());
      const isPlain =
        found.answers.length > 0 &&
        found.answers.every(isError) &&
        !statements.some((each) => each.inList && each.getNextSibling().node);
      return isPlain ? [...new Set(statements)].map(positionOf) : undefined;
    });
    return all.length > 0 && all.every((each) => each !== undefined) ? all.flat() : undefined;
  };

  /** A function and a parameter's name, if no callback uses that parameter. A callback may run at any time. */
  private parameterOf(
    { file, index }: FunctionValue,
    at: number,
  ): { fn: NodePath<FunctionNode>; name: string } | undefined {
    const fn = this.project.source(file).functions[index];
    const given = fn.node.params.filter((each) => identifierOf(each) !== 'this')[at];
    const name = identifierOf(given?.type === 'AssignmentPattern' ? given.left : given) ?? '';
    const binding = fn.scope.getOwnBinding(name);
    const isHidden = contains(
      fn.node,
      (node) => node.type === 'Decorator' || /^(?:arguments|eval)$/.test(identifierOf(node) ?? ''),
    );
    const isOwn = binding?.constant && binding.referencePaths.every((each) => each.getFunctionParent() === fn);
    return isOwn && !fn.node.generator && !isHidden ? { fn, name } : undefined;
  }

  private read(definition: FunctionValue, at: number): Helper | undefined {
    const { fn, name } = this.parameterOf(definition, at) ?? {};
    if (!fn) return undefined;
    let isAsync = Boolean(fn.node.async);
    const of = (argument: NodePath): Helper | Blocker => {
      const inner = this.of(argument);
      if (isBlocker(inner)) return inner;
      if (inner.isAsync && parentOf(argument).parent.type === 'ExpressionStatement')
        return blocker('callback', argument);
      isAsync ||= inner.isAsync;
      return inner;
    };
    const found = findAnswers(fn, [undefined, name], { of });
    if (isBlocker(found)) return undefined;
    const { answers, givesRes, isLater } = found;
    if (answers.length > 0 && isBlocker(followPaths(fn, answers))) return undefined;
    return { answers: answers.length > 0, isAsync, isLater, givesRes };
  }
}
