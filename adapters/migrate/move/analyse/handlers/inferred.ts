// Express's types infer an inline handler's body, query and locals from earlier middleware. An action's don't.
import { annotationOf, contains, identifierOf, textOf } from '../../project/nodes';
import { isTypeScript } from '../../project/source';
import type { FunctionValue, RouteArgument, RouterCall } from '../values/facts';
import { isFromPackage } from '../values/flow';
import type { ProjectFacts } from './project-facts';

/** The type of the middleware to infer from, or none if an action can't be given that type. */
export type Inferred = { from?: string };

/** Where an inline handler of `route` infers its types from, if it reads `body`, `query` or `locals`. */
export function inferredFor(
  facts: ProjectFacts,
  route: RouterCall,
  { index, file, start }: FunctionValue,
): Inferred | undefined {
  const { project, flow, values } = facts;
  const { text, functions } = project.source(file);
  const { node } = functions[index];
  const reads = contains(node.body, (each) => /^(?:body|query|locals)$/.test(identifierOf(each) ?? ''));
  if (!isTypeScript(file) || !reads || node.params.slice(0, 2).every((each) => annotationOf(each, text)))
    return undefined;
  const before = route.routeArgs.filter(({ span }) => span.end <= start);
  const typed = before.flatMap((routeArg) => {
    const own = flow.functionsAt(routeArg.place).find((each) => each.typing);
    return own ? { typing: own.typing, written: textOf(routeArg.span, text) } : [];
  });
  const [, name, call] =
    (typed.length === 1 && typed[0].typing === 'gives' && /^([\w$.]+)(\([^]*\))?$/.exec(typed[0].written)) || [];
  if (name) return { from: call ? `ReturnType<typeof ${name}>` : `typeof ${name}` };
  // A package's validator infers from its schema.
  const isValidator = ({ place, span }: RouteArgument): boolean =>
    isFromPackage(values.at(place)) && /valid|schema|zod|body/i.test(textOf(span, text));
  return typed.length > 0 || before.some(isValidator) ? {} : undefined;
}
