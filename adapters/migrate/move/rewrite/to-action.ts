// A handler becomes an action in `toHandler`, which takes a bundle and returns its answers.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { answersOf, type Change } from '../analyse/handlers/function';
import { triesOf } from '../analyse/handlers/tries';
import { partsOf } from '../analyse/values/routes';
import { Left } from '../analyse/verdicts/reasons';
import { insert, type Edit } from '../edit/spans';
import { argumentsOf, endOf, memberOf, startOf } from '../project/nodes';
import type { Source } from '../project/source';
import { editDocComment } from './doc-comment';
import { readTypes } from './handler-types';
import type { HandlerPass, Setting } from './pass';
import { writeAnswer } from './replies';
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
    const { uses, names } = change;
    const { edits, usesRes } = writeAnswers(fn, change, source, setting);
    const own = (['params', 'query'] as const).filter((name) => uses[name]);
    for (const path of fn.scope.getOwnBinding(names[0] ?? '')?.referencePaths ?? []) {
      const name = own.find((each) => each === memberOf(path));
      if (name) edits.push({ start: startOf(path.parent), end: endOf(path.parent), text: name });
    }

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

function writeAnswers(
  fn: NodePath<FunctionNode>,
  change: Change,
  source: Source,
  setting: Setting,
): { edits: Edit[]; usesRes: boolean } {
  const { answers, usesRes } = answersOf(fn, change);
  const dropped = new Set(change.droppedTries.map((at) => triesOf(fn)[at].node));
  const written = answers.map((answer) => {
    const own = writeAnswer(answer, { change, answers, dropped }, source, setting);
    if (answer.method === 'next' && own.edits.length === 0) throw new Left('passesNext', answer.call);
    return own;
  });
  return { edits: written.flatMap(({ edits }) => edits), usesRes: usesRes || written.some((each) => each.usesRes) };
}
