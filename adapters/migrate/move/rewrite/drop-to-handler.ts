// A controller that only branches use ends as a plain action.
import type { RouterPlan } from '../analyse/routers/branches';
import { namedHandlersIn, type Controller } from '../analyse/routers/controllers';
import { endOf, identifierOf, startOf } from '../project/nodes';
import type { Source } from '../project/source';
import { typeBundle } from './bare-action';
import type { Pass } from './pass';

/** The pass for some controllers, each of which is listed under one of the routers that use it. */
export function dropToHandler(byRouter: Map<RouterPlan, Controller[]>): Pass<RouterPlan> {
  const ownIn = (router: RouterPlan, file: string): Controller[] =>
    byRouter.get(router)?.filter((each) => each.file === file) ?? [];
  // Many routers may share one file of controllers.
  const callsIn = new WeakMap<Source, ReturnType<typeof namedHandlersIn>>();
  return {
    isFor: (router, file) => ownIn(router, file).length > 0,
    edits(router, source, setting) {
      if (!callsIn.has(source)) callsIn.set(source, namedHandlersIn(source));
      const calls = callsIn.get(source)!;
      return ownIn(router, source.file).flatMap(({ index }) => {
        const { node, parent } = calls[index];
        const [action] = node.arguments;
        const isShorthand =
          parent.type === 'ObjectProperty' &&
          !parent.computed &&
          action.type === 'Identifier' &&
          identifierOf(parent.key) === action.name;
        return [
          { start: isShorthand ? startOf(parent) : startOf(node), end: startOf(action), text: '' },
          ...typeBundle(calls[index], source.text, setting),
          { start: endOf(action), end: endOf(node), text: '' },
        ];
      });
    },
  };
}
