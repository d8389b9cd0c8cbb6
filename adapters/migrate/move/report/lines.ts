// Corrects the line numbers in the report. The analysis saw each file before it was rewritten and formatted.
import { readFileSync } from 'node:fs';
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
  const finders = new Map<string, (place: At) => number>();
  function moved<Place extends At>(place: Place): Place {
    const { file } = place;
    if (!edited.has(file)) return place;
    const find = finders.get(file) ?? lineFinder(project.text(file), readFileSync(file, 'utf8'));
    finders.set(file, find);
    return { ...place, line: find(place) };
  }
  return (verdict) => {
    const { left } = verdict;
    const cause = left?.cause?.at ? { ...left.cause, at: moved(left.cause.at) } : left?.cause;
    return { ...moved(verdict), left: left && { ...left, at: moved(left.at), cause } };
  };
}

function lineFinder(before: string, after: string): (place: At) => number {
  if (before === after) return ({ line }) => line;
  const [alignment, olds, news] = [new Alignment(before, after), lineStarts(before), lineStarts(after)];
  return ({ line, start }) => {
    const ofLine = { start: olds[line - 1], end: olds[line] ?? before.length };
    const position = (start === undefined ? alignment.middle(ofLine) : alignment.next(start)) ?? after.length - 1;
    return firstIndex(news, (each) => each > position);
  };
}
