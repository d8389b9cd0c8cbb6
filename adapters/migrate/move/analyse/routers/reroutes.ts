// After `req.url = '/'; next()`, Express tries only later routes, and a branch tries all of its own.
import { isTest } from '../../project/files';
import type { Tracer } from '../handlers/candidates';
import type { Known } from '../handlers/known';
import type { Position, RouteCall, RouterCall } from '../values/facts';
import { onlyFunctions } from '../values/flow';

/** Gives a function that says where a route's request may get another url or method, and then be passed on. */
export function rerouters(known: Known, tracer: Tracer): (route: RouteCall) => Position | undefined {
  const { project, modules, flow, values, origins } = known;
  const byCall = new Map<RouterCall, Position>();
  let anywhere: Position | undefined;
  for (const { file, definitions } of modules.values()) {
    for (const value of isTest(file, project.root) ? [] : definitions) {
      if (value.kind !== 'function' || !value.reroutes) continue;
      const { places, listed } = tracer.trace(value.places, origins.mayWrap);
      for (const { call } of listed) byCall.set(call, value);
      // Any handler may call a helper, and a `param` callback runs for any route.
      const isHelper = places.some(
        (place) => !tracer.at(place) && flow.callsOf(place).length + flow.escapesOf(place, origins.mayWrap).length > 0,
      );
      if (isHelper || listed.some(({ call }) => call.method === 'PARAM')) anywhere ??= value;
    }
  }
  return (route) =>
    byCall.get(route) ?? (anywhere && !alwaysAnswers({ values, flow, origins }, route) ? anywhere : undefined);
}

/** Whether a route's handler is sure never to pass a request on. */
export function alwaysAnswers(
  { values, flow, origins }: Pick<Known, 'values' | 'flow' | 'origins'>,
  { last }: RouteCall,
): boolean {
  const places = origins.hasMoved(last.place)
    ? flow.wrappingsAt(last.place).map(({ argument }) => argument)
    : [last.place];
  return (
    places.length > 0 &&
    places.every((place) => onlyFunctions(values.at(place))?.every(({ mayPassOn: goesOn }) => !goesOn))
  );
}
