import { editHeader, type Needed } from './imports';
import type { Handler } from './plan';
import type { Module } from './read-module';
import { applyEdits, lineBreakOf, parseSource, type Edit } from './source';

/** All the edits that move some handlers, by file. */
export function editsFor(handlers: Handler[], modules: Map<string, Module>): Map<string, Edit[]> {
  const byFile = new Map<string, { edits: Edit[]; needs: Set<Needed> }>();
  for (const handler of handlers) {
    for (const [file, edits] of handler.edits) {
      if (!byFile.has(file)) byFile.set(file, { edits: [], needs: new Set() });
      byFile.get(file)!.edits.push(...edits);
    }
    for (const name of handler.needs) byFile.get(handler.file)!.needs.add(name);
  }
  return new Map(
    [...byFile].map(([file, { edits, needs }]) => {
      const module = modules.get(file)!;
      const { header, text } = module;
      const withHeader = (unused: Set<string>): Edit[] => [
        ...editHeader(header, text, lineBreakOf(text), needs, unused),
        ...edits,
      ];
      // A wrapper that goes may leave the types that only it used, so this is done until nothing more is found.
      const unused = new Set<string>();
      const before = countNames(file, text);
      const declared = header.declarations
        .flatMap(({ whole, listed }) => [...whole, ...listed])
        .map(({ name }) => name);
      for (let size = -1; size < unused.size;) {
        size = unused.size;
        const after = countNames(file, applyEdits(text, withHeader(unused)));
        for (const name of declared) if (before.get(name)! > 1 && after.get(name) === 1) unused.add(name);
      }
      return [file, withHeader(unused)];
    }),
  );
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
  visit(parseSource(file, text).program);
  return counts;
}

/** The new text of each file. */
export function textsFor(edits: Map<string, Edit[]>, modules: Map<string, Module>): Map<string, string> {
  return new Map([...edits].map(([file, own]) => [file, applyEdits(modules.get(file)!.text, own)]));
}
