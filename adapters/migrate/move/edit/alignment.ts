// Maps positions between two versions of a file by the words they share. Rewrites and formatters keep most words.
import { diffArrays } from '../../bundled/syntax';
import { groupBy } from '../../lists/groups';
import { firstIndex } from '../../lists/sorted';

/** The words that two texts share. */
export class Alignment {
  /** Where each word is in the first text, and where in the second. */
  private readonly pairs: { from: number; to: number }[] = [];

  constructor(before: string, after: string) {
    const [olds, news] = [before, after].map((text) => [...text.matchAll(/[\w$]+|=>/g)]);
    // To compare whole files word by word takes quadratic time, so words that each has only once cut them into pieces.
    const [inOld, inNew] = [olds, news].map((words) => groupBy([...words.keys()], (at) => words[at][0]));
    const isSingle = ([word]: RegExpExecArray): boolean =>
      inOld.get(word)?.length === 1 && inNew.get(word)?.length === 1;
    let [from, to] = [0, 0];
    for (const [[word]] of [...shared(olds.filter(isSingle), news.filter(isSingle)), [['']]]) {
      const [[oldEnd] = [olds.length], [newEnd] = [news.length]] = [inOld.get(word), inNew.get(word)];
      for (const [one, other] of shared(olds.slice(from, oldEnd + 1), news.slice(to, newEnd + 1)))
        this.pairs.push({ from: one.index, to: other.index });
      [from, to] = [oldEnd + 1, newEnd + 1];
    }
  }

  /** Where the first shared word at or after a position has gone. */
  next(position: number): number | undefined {
    return this.pairs[this.indexAt(position)]?.to;
  }

  /** Where the last shared word before a position has gone. */
  previous(position: number): number | undefined {
    return this.pairs[this.indexAt(position) - 1]?.to;
  }

  private indexAt(position: number): number {
    return firstIndex(this.pairs, ({ from }) => from >= position);
  }
}

function shared(olds: RegExpExecArray[], news: RegExpExecArray[]): [RegExpExecArray, RegExpExecArray][] {
  let [from, to] = [0, 0];
  return diffArrays(olds.map(String), news.map(String)).flatMap(({ added, removed, count }) => {
    const pairs =
      added || removed
        ? []
        : olds.slice(from, from + count).map((each, at): [RegExpExecArray, RegExpExecArray] => [each, news[to + at]]);
    [from, to] = [from + (added ? 0 : count), to + (removed ? 0 : count)];
    return pairs;
  });
}
