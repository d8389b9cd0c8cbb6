// Finds code like `req.url = '/'; next()`. Express then tries only later routes, but a branch tries all of its own.
import { memoized } from '../../../lists/memoized';
import type { Position } from '../../project/nodes';
import type { ProjectFacts } from '../handlers/project-facts';
import type { FunctionValue, ListedArgument, RouteCall, RouterCall } from '../values/facts';
import { onlyFunctions } from '../values/flow';
import type { Place } from '../values/places';

/** Returns a lookup for the code that may change the url or method of a route's request and then pass it on. */
export const rerouters = memoized((facts: ProjectFacts): ((route: RouteCall) => Position | undefined) => {
  const { modules, flow, values, origins } = facts;
  const listedOf = (value: FunctionValue): ListedArgument[] => flow.trace(value.places, origins.mayWrap).listed;
  /** Whether a place is the first parameter of a function that routes list, or the `req` of its bundle. */
  function isRequest([root, ...members]: Place): boolean {
    const parameter = flow.parameterAt(root);
    return parameter?.index === 0 && /^(?:req)?$/.test(members.join()) && listedOf(parameter.owner).length > 0;
  }
  const byCall = new Map<RouterCall, Position>();
  let anywhere: Position | undefined;
  for (const value of [...modules.values()].flatMap(({ definitions }) => definitions)) {
    if (value.kind !== 'function') continue;
    for (const parameter of value.reroutes.map((at) => value.parameters[at] ?? [])) {
      const listed = parameter === value.parameters[0] ? listedOf(value) : [];
      for (const { call } of listed) byCall.set(call, value);
      // Any handler may call a helper, middleware may be nested, and a `param` callback runs for any route.
      const isHelper = values.at(parameter).sources.slice(1).some(isRequest);
      const isNested =
        listed.length === 0 && value.passesOn === 'yes' && facts.server.some(({ file }) => file === value.file);
      if (isHelper || isNested || listed.some(({ call }) => call.method === 'PARAM')) anywhere ??= value;
    }
  }
  return (route) => byCall.get(route) ?? (anywhere && !alwaysAnswers(facts, route) ? anywhere : undefined);
});

/** Whether a route's handler is sure never to pass a request on. */
export function alwaysAnswers({ values, flow, origins }: ProjectFacts, { last }: RouteCall): boolean {
  const wrappings = origins.hasMoved(last.place) ? flow.wrappingsAt(last.place) : undefined;
  // A guard passes a request on by returning nothing.
  if (wrappings?.some(({ callee }) => origins.makerAt(callee) !== 'toHandler')) return false;
  const places = wrappings?.map(({ argument }) => argument) ?? [last.place];
  return (
    places.length > 0 &&
    places.every((place) => onlyFunctions(values.at(place))?.every(({ passesOn }) => passesOn === 'no'))
  );
}
