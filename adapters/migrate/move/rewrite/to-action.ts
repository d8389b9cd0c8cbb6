// A handler becomes an action in `toHandler`, which takes a bundle and returns its answers.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import { checkFlow, findAnswers } from '../analyse/answers';
import type { Change } from '../analyse/function';
import { Left } from '../analyse/reasons';
import { removal, type Edit } from '../edit/spans';
import { childOf, memberOf } from '../project/nodes';
import type { Source } from '../project/source';
import { typeArguments } from './handler-types';
import type { HandlerPass, Setting } from './pass';
import { writeAnswer } from './replies';
import { putInToHandler } from './signature';

export const toAction: HandlerPass = {
  isFor: ({ file }, edited) => file === edited,
  edits({ index, change, routes, isWrapped, start }, source, setting) {
    const { text } = source;
    const fn = source.functions[index!];
    const { uses, names } = change;
    const { edits, usesRes } = writeAnswers(fn, change, source, setting);
    const own = (['params', 'query'] as const).filter((name) => uses[name]);
    for (const path of fn.scope.getOwnBinding(names[0] ?? '')?.referencePaths ?? []) {
      const name = own.find((each) => each === memberOf(path));
      if (name) edits.push({ start: path.parent.start!, end: path.parent.end!, text: name });
    }

    const [first] = fn.node.params;
    const pattern =
      first?.type === 'ObjectPattern' ? text.slice(first.start!, first.typeAnnotation?.start ?? first.end!) : undefined;
    const field = (key: string, name: string | undefined): string => (name === key ? key : `${key}: ${name}`);
    const fields = [
      ...(uses.keepsReq ? [field('req', pattern ?? names[0])] : []),
      ...(usesRes ? [field('res', names[1])] : []),
      ...own,
    ];
    const routePath = isWrapped
      ? undefined
      : routes.find((route) => route.file === source.file && route.start === start)?.path;
    const checksIndexes = Boolean(
      setting.project.settings.tsconfigOf(source.file)?.config.compilerOptions?.noUncheckedIndexedAccess,
    );
    const types = setting.isTyped ? typeArguments(fn, uses, usesRes, { text, routePath, checksIndexes }) : '';
    const bundle = fields.length > 0 ? `{ ${fields.join(', ')} }` : '';
    return [...edits, ...putInToHandler(fn, bundle, types, change, text, setting)];
  },
};

function writeAnswers(
  fn: NodePath<FunctionNode>,
  { names, droppedTries }: Change,
  source: Source,
  setting: Setting,
): { edits: Edit[]; usesRes: boolean } {
  const [, res, next] = names.map((name) => fn.scope.getOwnBinding(name ?? ''));
  const found = findAnswers(fn, res, next);
  const tries =
    droppedTries.length > 0 ? childOf<NodePath[]>(fn, 'body.body').filter((each) => each.isTryStatement()) : [];
  const vanished = new Set(droppedTries.map((at) => tries[at].node));
  const edits: Edit[] = [];
  const returning = new Set<NodePath>();
  let [usesRes, keepsCall] = [found.usesRes, false];
  for (const answer of found.answers) {
    // The two answers of `a ? b : c` share one `return`.
    const written = writeAnswer(
      answer,
      { ...source, ...setting, req: names[0], vanished },
      returning.has(answer.holder),
    );
    if (!written) throw new Left('passesNext');
    edits.push(...written.edits);
    if (written.edits.length > 0) returning.add(answer.holder);
    else keepsCall = true;
    usesRes ||= written.usesRes;
  }
  for (const [before, { node }] of checkFlow(fn, found.answers))
    if (returning.has(before) || !keepsCall) edits.push(removal(source.text, node.start!, node.end!));
  return { edits, usesRes };
}
