// A handler becomes an action in `toHandler`, which takes a bundle and returns its answers.
import { partsOf } from '../analyse/values/routes';
import { insert } from '../edit/spans';
import { argumentsOf, endOf, startOf } from '../project/nodes';
import { editDocComment } from './doc-comment';
import { readTypes } from './handler-types';
import type { HandlerPass } from './pass';
import { writeAnswers } from './replies';
import { putInToHandler } from './signature';

export const toAction: HandlerPass = {
  isFor: ({ file, change, routes }, edited) =>
    file === edited || (change.isAtRoutes && routes.some((route) => route.file === edited)),
  edits({ file, index, change, routes, inlinePath, inlineIn }, source, setting) {
    const { text, verbCalls } = source;
    const inRoutes = routes
      .filter((route) => change.isAtRoutes && route.file === source.file)
      .flatMap((route) => {
        const last = partsOf(verbCalls[route.index]).last!;
        const { start, end } = (route.wrapper ? argumentsOf(last)[0] : last).node;
        return [insert(start!, `${setting.use('toHandler')}(`), insert(end!, ')')];
      });
    if (file !== source.file) return inRoutes;
    const fn = source.functions[index!];
    const { uses, names, usesRes } = change;
    const own = (['params', 'query'] as const).filter((name) => uses[name]);
    const edits = [
      ...writeAnswers(change, text, setting),
      ...uses.shortened.map(({ start, end, name }) => ({ start, end, text: name })),
    ];

    const [first] = fn.node.params;
    const pattern =
      first?.type === 'ObjectPattern'
        ? text.slice(startOf(first), first.typeAnnotation?.start ?? endOf(first))
        : undefined;
    const field = (key: string, name: string | undefined): string => (name === key ? key : `${key}: ${name}`);
    const fields = [
      ...(uses.keepsReq ? [field('req', pattern ?? names[0])] : []),
      ...(usesRes ? [field('res', names[1])] : []),
      ...own,
    ];
    const types = setting.isTyped
      ? readTypes(fn, { uses, usesRes, inlinePath, route: verbCalls[inlineIn ?? -1] }, source, setting)
      : undefined;
    const bundle = fields.length > 0 ? `{ ${fields.join(', ')} }` : '';
    const isBare = change.isAtRoutes || (fn.isFunctionDeclaration() && !change.losesHoisting);
    const docs = isBare ? editDocComment(fn, names, bundle !== '', source, setting) : [];
    return [
      ...inRoutes,
      ...docs,
      ...edits,
      ...(types?.edits ?? []),
      ...putInToHandler(fn, bundle, types?.typeArguments ?? '', change, text, setting),
    ];
  },
};
