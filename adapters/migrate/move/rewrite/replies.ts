// Rewrites a handler's responses as `return` statements, in the forms that the analysis chose.
import type { Node } from '@babel/types';
import type { Form } from '../analyse/handlers/forms';
import type { Change } from '../analyse/handlers/function';
import type { ReplyForm } from '../analyse/handlers/reply-form';
import { REPLIES } from '../analyse/values/res-methods';
import { dedented } from '../edit/lines';
import { insert, leaveOnly, removal, type Edit } from '../edit/spans';
import { textOf } from '../project/nodes';
import type { PassContext } from './run-passes';

/** The edits that make a function return its answers. `type` is what its `res` took as a body. */
export function writeAnswers(change: Change, type: string | undefined, fn: Node, context: PassContext): Edit[] {
  const { answers, spare, handedNext } = change;
  const { text } = context.original;
  const returns = new Set(answers.flatMap(({ returnAt }) => returnAt ?? []));
  return [
    ...[...returns].map((at) => insert(at, 'return ')),
    ...answers.flatMap(({ form }) => writeForm(form, type, fn, context)),
    ...handedNext.map((span) => ({ ...span, text: `${context.use('Reply')}.next` })),
    ...spare.map(({ start, end, isStatement }) => (isStatement ? removal(text, start, end) : { start, end, text: '' })),
  ];
}

function writeForm(form: Form, type: string | undefined, fn: Node, context: PassContext): Edit[] {
  switch (form.is) {
    case 'call':
      return [];
    case 'pass':
      return [{ ...form.span, text: form.as === 'nothing' ? '' : form.as }];
    case 'throw':
      return [insert(form.statement.start, 'throw '), ...leaveOnly(form.error, form.statement)];
    case 'reply':
      return writeReply(form, type, fn, context);
  }
}

function writeReply(form: ReplyForm, type: string | undefined, fn: Node, context: PassContext): Edit[] {
  const { text } = context.original;
  const { kind, head, given, givenEnd, status, call } = form;
  const needed = status ? (REPLIES[kind].statusAt ?? 1) : Number(kind === 'json');
  const added = [
    ...Array<string>(Math.max(needed - given, 0)).fill(kind === 'render' ? '{}' : 'undefined'),
    ...(status ? [textOf(status, text)] : []),
  ];
  const tail = added.length > 0 ? [insert(givenEnd, (given > 0 ? ', ' : '') + added.join(', '))] : [];
  const isChecked = type && given > 0 && (kind === 'json' || kind === 'send');
  const open = `${context.use('Reply')}.${kind}${isChecked ? `<${type}>` : ''}(`;
  // A chain that was broken over lines is now one call, so the lines of its arguments lose the chain's indentation.
  const realigned = dedented(text, { start: head.end, end: call.end }, [call.start, head.end - 1], fn);
  return [{ ...head, text: open }, ...tail, ...realigned];
}
