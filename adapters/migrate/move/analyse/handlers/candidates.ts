// Traces each function to the routes that use it, through variables, imports and wrappers.
import { groupBy } from '../../../lists/groups';
import { isTypeScript } from '../../project/source';
import type { FunctionValue, ListedArgument, RouteArgument, RouteCall } from '../values/facts';
import type { Traced } from '../values/flow';
import { placesOf } from '../values/routes';
import type { ProjectFacts } from './project-facts';

/** A function that is passed to a route or to `use`. */
export interface Candidate extends Traced {
  definition: FunctionValue;
  /** Whether it gets to its routes only as far as its name shows, through a parameter whose type is an interface. */
  isByName: boolean;
}

/** Whether an argument is the last handler of a route. */
export const endsRoute = (listed: ListedArgument): listed is ListedArgument & { call: RouteCall } =>
  'last' in listed.call && listed.call.last === listed.routeArg;

/** The functions that are listed, and that have yet to move. */
export function findCandidates(facts: ProjectFacts): Candidate[] {
  const { modules, flow, origins } = facts;
  const all = flow.listed.filter(({ routeArg }) => !routeArg.isAction);
  // Tracing into calls is slow, so it is done only for functions that a route names or that look like handlers.
  const named = new Set(all.flatMap(({ routeArg }) => placesOf(routeArg).flatMap((at) => origins.functionsBehind(at))));
  const traced = [...modules.values()]
    .flatMap(({ definitions }) => definitions.filter((each) => each.kind === 'function'))
    .filter((each) => !each.isWrapping && (each.takesRes || named.has(each)))
    .map((definition) => ({ ...flow.trace(definition.places, origins.mayWrap), definition }));
  const claimed = new Set(traced.flatMap(({ listed }) => listed));
  const open = all.filter((each) => endsRoute(each) && !claimed.has(each));
  const byMember = groupBy(open, ({ routeArg }) => memberReadBy(facts, routeArg));
  return traced
    .filter(({ wrappings }) => !wrappings.some(({ callee }) => origins.makerAt(callee)))
    .map((each) => {
      const isMember = each.listed.length === 0 && isTypeScript(each.definition.file);
      const byName = isMember ? byMember.get(memberNameOf(each.definition) ?? '') : undefined;
      return { ...each, listed: byName ?? each.listed, isByName: byName !== undefined };
    })
    .filter(({ listed }) => listed.length > 0 && !listed.some(({ routeArg }) => routeArg.isAction));
}

/** The name of the member that an argument reads, of an object that is not a package's and can't be followed. */
function memberReadBy({ values }: ProjectFacts, { file, place }: RouteArgument): string | undefined {
  const { sources, isComplete, fromPackages } = values.at(place);
  const isOpen = isTypeScript(file) && !isComplete && !fromPackages.some(({ length }) => length < 3);
  return isOpen ? sources.find(({ length }) => length > 1)?.at(-1) : undefined;
}

/** The name under which an object or a class has a function. */
export function memberNameOf({ places }: FunctionValue): string | undefined {
  const name = places.find(({ length }) => length > 1)?.at(-1);
  return name?.startsWith('@') ? undefined : name;
}
