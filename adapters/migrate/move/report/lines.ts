// Corrects the line numbers in the report. The analysis saw each file before it was rewritten and formatted.
import { readFileSync } from 'node:fs';
import { memoized } from '../../lists/memoized';
import { firstIndex } from '../../lists/sorted';
import type { At, Blocker } from '../analyse/handlers/reasons';
import { Alignment } from '../edit/alignment';
import type { Texts } from '../edit/format';
import { lineStarts } from '../edit/spans';
import type { Project } from '../project/project';

/** Returns a function that maps a verdict's line numbers to those of the files now on disk. */
export function toLinesOnDisk(
  project: Project,
  edited: Texts,
): <Each extends At & { left?: Blocker }>(verdict: Each) => Each {
  const finderFor = memoized((file: string) => lineFinder(project.text(file), readFileSync(file, 'utf8')), new Map());
  const moved = <Place extends At>(place: Place): Place =>
    edited.has(place.file) ? { ...place, line: finderFor(place.file)(place) } : place;
  return (verdict) => {
    const { left } = verdict;
    const cause = left?.cause?.at ? { ...left.cause, at: moved(left.cause.at) } : left?.cause;
    return { ...moved(verdict), left: left && { ...left, at: moved(left.at), cause } };
  };
}

function lineFinder(before: string, after: string): (place: At) => number {
  if (before === after) return ({ line }) => line;
  const [alignment, olds, news] = [new Alignment(before, after), lineStarts(before), lineStarts(after)];
  return ({ line, start = olds[line - 1] }) => {
    const position = alignment.next(start) ?? after.length - 1;
    return firstIndex(news, (each) => each > position);
  };
}
