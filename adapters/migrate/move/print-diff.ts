import { printable } from '../../../src/internal';
import { applyEdits, inOrder, type Edit } from './source';

const CONTEXT = 3;

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

/** The edits of a file as a unified diff. */
export function formatDiff(name: string, text: string, edits: Edit[]): string {
  const lines = linesOf(text);
  const starts = [0];
  for (const line of lines) starts.push(starts.at(-1)! + line.length);

  // Runs of whole lines that have edits.
  const changes: { from: number; to: number; edits: Edit[] }[] = [];
  let line = 0;
  const lineAt = (at: number): number => {
    while (line < lines.length - 1 && starts[line + 1] <= at) line++;
    return line;
  };
  for (const edit of inOrder(edits)) {
    const [from, to] = [lineAt(edit.start), lineAt(edit.end) + 1];
    const last = changes.at(-1);
    if (last && from <= last.to) Object.assign(last, { to, edits: [...last.edits, edit] });
    else changes.push({ from, to, edits: [edit] });
  }

  const marked: [mark: string, line: string][] = [];
  const add = (mark: string, added: string[]): void => added.forEach((each) => marked.push([mark, each]));
  let done = 0;
  for (const { from, to, edits: own } of changes) {
    const shifted = own.map((edit) => ({ ...edit, start: edit.start - starts[from], end: edit.end - starts[from] }));
    const [before, after] = [lines.slice(from, to), linesOf(applyEdits(text.slice(starts[from], starts[to]), shifted))];
    const isShared = before.at(-1) === after.at(-1);
    add(' ', lines.slice(done, from));
    add('-', isShared ? before.slice(0, -1) : before);
    add('+', isShared ? after.slice(0, -1) : after);
    done = isShared ? to - 1 : to;
  }
  add(' ', lines.slice(done));

  const output = [`--- a/${printable(name)}\n+++ b/${printable(name)}\n`];
  const isShown = (at: number): boolean =>
    marked.slice(Math.max(at - CONTEXT, 0), at + CONTEXT + 1).some(([mark]) => mark !== ' ');
  for (let at = 0, [old, now] = [1, 1]; at < marked.length;) {
    let end = at + 1;
    while (end < marked.length && isShown(end) === isShown(at)) end++;
    const hunk = marked.slice(at, end);
    const [removed, added] = ['+', '-'].map((other) => hunk.filter(([mark]) => mark !== other).length);
    if (isShown(at))
      output.push(`@@ -${old},${removed} +${now},${added} @@\n`, ...hunk.map(([mark, each]) => mark + shown(each)));
    [at, old, now] = [end, old + removed, now + added];
  }
  return output.join('');
}

// Tabs and line ends stay, so that the diff can be applied.
function shown(line: string): string {
  const text = line.replace(/[^\t\r\n]+|\r(?!\n)/g, printable);
  return line.endsWith('\n') ? text : `${text}\n\\ No newline at end of file\n`;
}
