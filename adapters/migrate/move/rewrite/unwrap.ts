// What has moved since it was put in `fromExpress` comes out of that.
import type { NodePath } from '@babel/traverse';
import type { CallExpression } from '@babel/types';
import type { RouterPlan } from '../analyse/routers/branches';
import { isFromExpress, listedBy, mountedIn } from '../analyse/values/mounted';
import { listedIn } from '../analyse/values/routes';
import { insert, type Edit } from '../edit/spans';
import { argumentsOf, endOf, startOf } from '../project/nodes';
import { typeBundle } from './bare-action';
import type { Pass, Setting } from './pass';

export const unwrap: Pass<RouterPlan> = {
  isFor: ({ file, unwrapped }, edited) => file === edited && unwrapped.length > 0,
  edits: ({ unwrapped }, source, setting) =>
    unwrapped.flatMap(({ index, kinds }) => {
      const route = mountedIn(source)[index];
      const kindOf = new Map(listedBy(route).map(({ path }, at) => [path, kinds[at]]));
      const calls = listedIn([route.actions]).filter(isFromExpress);
      return calls.flatMap((call) => {
        const args = argumentsOf(call);
        const stays = (at: number): boolean => kindOf.get(args[at]) === 'express';
        if (args.every((_, at) => stays(at))) return [];
        const own = args.flatMap((each, at): Edit[] => {
          if (kindOf.get(each) === 'call') return withoutMaker(each as NodePath<CallExpression>, source.text, setting);
          if (!stays(at)) return [];
          const open = stays(at - 1) ? [] : [insert(startOf(each.node), `${setting.use('fromExpress')}(`)];
          return stays(at + 1) ? open : [...open, insert(endOf(each.node), ')')];
        });
        return [
          { start: startOf(call.node), end: startOf(args[0].node), text: '' },
          ...own,
          { start: endOf(args[args.length - 1].node), end: endOf(call.node), text: '' },
        ];
      });
    }),
};

/** Leaves of a call of `toHandler` or `toMiddleware` only its action. `mount` types that, unless the call had type arguments. */
function withoutMaker(call: NodePath<CallExpression>, text: string, setting: Setting): Edit[] {
  const { node } = call;
  return [
    { start: startOf(node), end: startOf(node.arguments[0]), text: '' },
    ...(node.typeParameters ? typeBundle(call, text, setting) : []),
    { start: endOf(node.arguments[0]), end: endOf(node), text: '' },
  ];
}
