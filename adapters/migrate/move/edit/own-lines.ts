// In a file that its formatter would change anyway, only the lines that `move` has written are formatted.
import { textOf, type Span } from '../project/nodes';
import { editsBetween } from './merge';
import { applyEdits, type Edit } from './spans';

/** What a formatter keeps of a text. */
const essenceOf = (text: string): string => text.replace(/[\s,;()'"\\|]+/g, '').toLowerCase();

const linesIn = (text: string): string[] => text.split(/(?<=\n)/);

/** Whether an edit is in the lines of one of some spans. */
function touches(spans: Span[], { start, end }: Span): boolean {
  return spans.some((span) => span.start < span.end && span.start < Math.max(end, start + 1) && start < span.end);
}

/** Returns `formatted`, except for the lines that were unformatted in `original` and that `move` didn't touch. */
export function withOwnLinesFormatted(original: string, clean: string, text: string, formatted: string): string {
  const ours = editsBetween(text, original);
  const theirs = new Set(changesOf(original, clean).map((edit) => textOf(edit, original)));
  const isTheirs = (edit: Edit): boolean => theirs.has(textOf(edit, text)) && !touches(ours, edit);
  const edits: Edit[] = [];
  for (const edit of changesOf(text, formatted)) {
    // A line that follows one of ours into another block takes that block's indentation.
    const follows = edits.at(-1)?.end === edit.start && edit.text.trim() === textOf(edit, text).trim();
    if (follows || !isTheirs(edit)) edits.push(edit);
  }
  return applyEdits(text, edits);
}

/** A formatter's changes, each of as few lines as can be told apart. */
function changesOf(text: string, formatted: string): Edit[] {
  const isSame = essenceOf(text) === essenceOf(formatted);
  const edits = isSame ? [{ start: 0, end: text.length, text: formatted }] : editsBetween(text, formatted);
  return edits.flatMap((edit) => aligned(edit, text)).filter((edit) => edit.text !== textOf(edit, text));
}

/** Cuts an edit at each line before which both sides have the same code. */
function aligned(edit: Edit, text: string): Edit[] {
  const [before, after] = [text.slice(edit.start, edit.end), edit.text];
  if (essenceOf(before) !== essenceOf(after)) return [edit];
  const cutsIn = (side: string): Map<number, number> => {
    const cuts = new Map<number, number>();
    let [code, at] = [0, 0];
    for (const line of linesIn(side)) {
      if (essenceOf(line)) cuts.set(code, code === 0 ? 0 : at);
      [code, at] = [code + essenceOf(line).length, at + line.length];
    }
    return cuts.set(0, 0).set(Infinity, at);
  };
  const [olds, news] = [cutsIn(before), cutsIn(after)];
  const cuts = [...olds].flatMap(([code, at]) => (news.has(code) ? { from: edit.start + at, to: news.get(code) } : []));
  return cuts
    .slice(1)
    .map(({ from, to }, at) => ({ start: cuts[at].from, end: from, text: after.slice(cuts[at].to, to) }));
}
