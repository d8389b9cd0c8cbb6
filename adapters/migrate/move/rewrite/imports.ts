// The last pass: a file imports what its new text needs, and no longer what only the old one did.
import { editHeader, readHeader, type Header, type Needed } from '../edit/imports';
import { applyEdits } from '../edit/spans';
import { parseTree, readSource, type Source } from '../project/source';

/** `text` is what the other passes have made of `original`. */
export function withImports(original: Source, text: string, { names, has }: Header, needed: Set<Needed>): string {
  const { file } = original;
  const header = { ...readHeader(readSource(file, text)), names, has };
  const before = countNames(file, original.text);
  const declared = header.declarations.flatMap(({ whole, listed }) => [...whole, ...listed]).map(({ name }) => name);
  // A wrapper that goes may leave the types that only it used, so this is done until nothing more is found.
  const unused = new Set<string>();
  for (;;) {
    const { size } = unused;
    const edited = applyEdits(text, editHeader(header, text, needed, unused));
    const after = countNames(file, edited);
    for (const name of declared) if (before.get(name)! > 1 && after.get(name) === 1) unused.add(name);
    if (needed.has('Reply') && !header.has.includes('Reply') && after.get(names.Reply) === 1) needed.delete('Reply');
    else if (unused.size === size) return edited;
  }
}

/** At how many places each name stands. To parse the new text also shows that it is sound. */
function countNames(file: string, text: string): Map<string, number> {
  const counts = new Map<string, number>();
  const seen = new Set<number>();
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    const { type, name, start } = node as { type?: string; name: string; start: number };
    if (/^(?:JSX)?Identifier$/.test(type ?? '') && !seen.has(start) && seen.add(start))
      counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const key in node) if (key !== 'loc') visit((node as Record<string, unknown>)[key]);
  };
  visit(parseTree(file, text).program);
  return counts;
}
