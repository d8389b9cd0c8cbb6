// Rewrites a handler or guard as an action, which takes a bundle and returns its response.
import type { Movable } from '../analyse/handlers/handlers';
import { insert, leaveOnly, type Edit } from '../edit/spans';
import { endOf, startOf } from '../project/nodes';
import type { FileAst } from '../project/source';
import { editDocComment } from './doc-comment';
import { readTypes } from './handler-types';
import { writeAnswers } from './replies';
import type { Pass, PassContext } from './run-passes';
import { makerOf, putInToHandler } from './signature';

/** The first pass. It edits the text that the analysis has read, by the spans in its facts. */
export const toAction: Pass<Movable> = {
  isFor: (handler, edited) => filesOf(handler).includes(edited),
  edits(handler, source, context) {
    const { change, routeArgs, wrappings } = handler;
    const inRoutes = routeArgs
      .filter(({ file }) => change.isAtRoutes && file === source.file)
      .flatMap(({ span }) => [insert(span.start, `${context.use(makerOf(handler))}(`), insert(span.end, ')')]);
    return [
      ...inRoutes,
      ...change.helperReturns
        .filter(({ file }) => file === source.file)
        .map(({ start }) => ({ ...insert(start, 'return '), isShared: true })),
      // A wrapper around the function itself is where `toHandler` goes. Of any other, only its argument is left.
      ...wrappings
        .filter(({ file, isInline }) => file === source.file && !isInline)
        .flatMap(({ spans }) => leaveOnly(spans.argument, spans.call)),
      ...(handler.file === source.file ? editFunction(handler, source, context) : []),
    ];
  },
};

/** The files that change when a handler moves. */
export function filesOf({ file, change, routeArgs, wrappings }: Movable): string[] {
  return [
    ...new Set([
      file,
      ...[...wrappings, ...change.helperReturns, ...(change.isAtRoutes ? routeArgs : [])].map((each) => each.file),
    ]),
  ];
}

function editFunction(handler: Movable, source: FileAst, context: PassContext): Edit[] {
  const { index, change } = handler;
  const { text, functions } = source;
  const fn = functions[index];
  const { uses, names, usesRes } = change;
  const [first] = fn.node.params;
  const pattern =
    first?.type === 'ObjectPattern'
      ? text.slice(startOf(first), first.typeAnnotation?.start ?? endOf(first))
      : undefined;
  const field = (key: string, name: string | undefined): string => (name === key ? key : `${key}: ${name}`);
  const fields = [
    ...(uses.keepsReq ? [field('req', pattern ?? names[0])] : []),
    ...(usesRes ? [field('res', names[1])] : []),
    ...(['params', 'query'] as const).filter((name) => uses[name]),
  ];
  const types = context.isTyped ? readTypes(handler, source, context) : undefined;
  const bundle = fields.length > 0 ? `{ ${fields.join(', ')} }` : '';
  const isBare = change.isAtRoutes || (fn.isFunctionDeclaration() && !change.losesHoisting);
  return [
    ...(isBare ? editDocComment(fn, change, bundle !== '', context) : []),
    ...writeAnswers(change, types?.answer, fn.node, context),
    ...uses.shortened.map(({ start, end, name }) => ({ start, end, text: name })),
    ...(types?.edits ?? []),
    ...putInToHandler(handler, bundle, types?.typeArguments ?? '', context),
  ];
}
