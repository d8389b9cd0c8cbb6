// Removes the `fromExpress(…)` around functions that have become actions since an earlier run wrapped them.
import type { RouterPlan } from '../analyse/routers/branches';
import { isFromExpress, listedBy, mountedIn } from '../analyse/values/mounted';
import { placed } from '../edit/lines';
import { indentAt } from '../edit/spans';
import { argumentsOf, spanOf, startOf } from '../project/nodes';
import { writeActions } from './branch-route';
import type { Pass } from './pass';

export const unwrap: Pass<RouterPlan> = {
  isFor: ({ file, unwrapped }, edited) => file === edited && unwrapped.length > 0,
  edits: ({ unwrapped }, source, setting) =>
    unwrapped.flatMap(({ index, kinds }) => {
      const route = mountedIn(source)[index];
      const listed = listedBy(route).map(({ path }) => path);
      return (route.actions ?? []).filter(isFromExpress).flatMap((call) => {
        const args = argumentsOf(call);
        const own = args.map((each) => kinds[listed.indexOf(each)]);
        if (own.every((kind) => kind === 'express')) return [];
        const code = writeActions(args, own, route.isApart, source, setting);
        return { ...spanOf(call.node), text: placed(code, indentAt(source.text, startOf(call.node)), setting.eol) };
      });
    }),
};
