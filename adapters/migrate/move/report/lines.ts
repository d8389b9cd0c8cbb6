// The analysis has read other texts than those that the user will open.
import { readFileSync } from 'node:fs';
import { firstIndex } from '../../lists/sorted';
import type { Refusal } from '../analyse/verdicts/reasons';
import { Alignment } from '../edit/alignment';
import type { Texts } from '../edit/format';
import { lineStarts } from '../edit/spans';
import { Project } from '../project/project';

type Line = Refusal['at'] & { start?: number };

/** Gives a function that takes a verdict from the texts of a project to the lines that its files have on disk. */
export function toLinesOnDisk(
  project: Project,
  edited: Texts,
): <Each extends Line & { left?: Refusal }>(verdict: Each) => Each {
  const finders = new Map<string, (place: Line) => number>();
  function moved<Place extends Line>(place: Place): Place {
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

function lineFinder(before: string, after: string): (place: Line) => number {
  if (before === after) return ({ line }) => line;
  const [alignment, olds, news] = [new Alignment(before, after), lineStarts(before), lineStarts(after)];
  return ({ line, start = olds[line - 1] }) => {
    const position = alignment.next(start) ?? after.length - 1;
    return firstIndex(news, (each) => each > position);
  };
}
