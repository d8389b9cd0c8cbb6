// Checks that a formatter has not changed the program, since formatters have bugs too.
import type { Node } from '@babel/types';
import { groupBy } from '../../lists/groups';
import { walk } from '../project/nodes';
import { parseTree } from '../project/source';

/** The first string, comment, number or name of a text that a tool's version of it has lost, if any. */
export function firstLost(file: string, before: string, after: string): string | undefined {
  if (before === after) return undefined;
  try {
    const kept = groupBy(wordsIn(file, after), (word) => word);
    return wordsIn(file, before).find((word) => kept.get(word)?.pop() === undefined);
  } catch (error) {
    return `its syntax (${(error as Error).message})`;
  }
}

function wordsIn(file: string, text: string): string[] {
  const { program, comments } = parseTree(file, text);
  const words = (comments ?? []).map(({ value }) => value.replace(/[\s*]+/g, ''));
  // Imports of one module may be joined.
  const modules = new Set<string>();
  walk(program, (node, parent, key) => {
    if (key === 'source' && node.type === 'StringLiteral') return void modules.add(node.value);
    // A formatter lays out the markup or the query in a tagged template.
    const layOut = (part: string): string =>
      parent?.type === 'TaggedTemplateExpression' ? part.replace(/\s+/g, '') : part;
    words.push(
      ...(node.type === 'TemplateLiteral'
        ? node.quasis.map(({ value }) => layOut(value.cooked ?? value.raw))
        : wordsOf(node)),
    );
  });
  // A linter may take out an `undefined` that says nothing.
  return [...words, ...modules].filter((word) => word !== '' && word !== 'undefined');
}

function wordsOf(node: Node): string[] {
  if (node.type === 'Identifier' || node.type === 'JSXIdentifier') return [node.name];
  if (node.type === 'StringLiteral' || node.type === 'NumericLiteral') return [String(node.value)];
  return node.type === 'RegExpLiteral' ? [node.pattern] : node.type === 'JSXText' ? node.value.split(/\s+/) : [];
}
