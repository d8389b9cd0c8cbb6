// Compares texts by lines, so that a user's own edits survive a run.
import { diffLines } from '../../bundled/syntax';
import { applyEdits, type Edit } from './spans';

/** A three-way merge. Returns `undefined` if both sides changed the same lines. */
export function merge(base: string, ours: string, theirs: string): string | undefined {
  if (theirs === base || theirs === ours) return ours;
  try {
    return applyEdits(base, [...editsBetween(base, ours), ...editsBetween(base, theirs)]);
  } catch {
    return undefined;
  }
}

/** The whole-line edits that turn one text into another. */
export function editsBetween(before: string, after: string): Edit[] {
  const edits: Edit[] = [];
  let at = 0;
  for (const { added, removed, value } of diffLines(before, after)) {
    const end = added ? at : at + value.length;
    const last = edits.at(-1);
    if (added && last?.end === at) last.text += value;
    else if (added || removed) edits.push({ start: at, end, text: added ? value : '' });
    at = end;
  }
  return edits;
}
