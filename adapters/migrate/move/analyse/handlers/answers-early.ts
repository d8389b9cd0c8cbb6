// Finds middleware that responds and then calls `next()`. Express runs what follows, but would skip an action.
import type { NodePath } from '@babel/traverse';
import { isCalled, memberOf, parentOf } from '../../project/nodes';
import { afterSetters, usesOf } from '../values/conduct';
import type { FunctionValue, ListedArgument, RouterCall } from '../values/facts';
import { nameOf } from '../values/places';
import { isAnswering } from '../values/res-methods';
import type { Candidate } from './candidates';
import type { ProjectFacts } from './project-facts';
import { isBlocker } from './reasons';

/** Returns a lookup for a function that may respond and then pass the request on to a given handler. */
export function earlyAnswerers(
  facts: ProjectFacts,
  candidates: Candidate[],
): (later: ListedArgument, isGuard: boolean) => FunctionValue | undefined {
  const early = candidates
    .filter(({ definition }) => definition.passesOn === 'yes' && answersAndGoesOn(facts, definition))
    .flatMap(({ definition, listed }) => listed.map((each) => ({ ...each, definition })));
  // A handler of another route would answer a second time, which no app relies on.
  return (later, isGuard) =>
    early.find((first) => (isGuard || first.call === later.call) && mayFollow(later, first))?.definition;
}

/** Only the order within one router is known. */
function mayFollow(later: ListedArgument, first: ListedArgument): boolean {
  const [one, other] = [first.call, later.call];
  if (one.file !== other.file || nameOf(one.router) !== nameOf(other.router) || one.within !== other.within)
    return true;
  const areApart = [one, other].every(({ path }) => /^[\w/-]+$/.test(path ?? '')) && 'last' in one && 'last' in other;
  const pathOf = ({ path = '' }: RouterCall): string => path.toLowerCase().replace(/\/$/, '');
  return first.routeArg.start < later.routeArg.start && !(areApart && pathOf(one) !== pathOf(other));
}

function answersAndGoesOn({ project, helpers }: ProjectFacts, { file, index }: FunctionValue): boolean {
  const fn = project.source(file).functions[index];
  const [, res, next] = fn.node.params.map((each) => usesOf(fn, each));
  const answers = (use: NodePath): boolean => {
    const { path } = afterSetters(use);
    if (use.listKey !== 'arguments') return isAnswering(memberOf(path)) && isCalled(parentOf(path));
    const helper = helpers.of(use);
    return !isBlocker(helper) && helper.answers;
  };
  return res.filter(answers).some((answer) => next.some((use) => isCalled(use) && leadsTo(answer, use)));
}

/** Whether code may be reached after other code, with no `return` or `throw` between them. */
function leadsTo(from: NodePath, to: NodePath): boolean {
  for (let at = from; !at.isFunction(); at = parentOf(at)) {
    const later = at.inList ? at.getAllNextSiblings() : [];
    const end = later.find((each) => each.isAncestor(to) || each.isCompletionStatement());
    if (at.isCompletionStatement()) return false;
    if (end && !at.isSwitchCase()) return end.isAncestor(to);
  }
  return false;
}
