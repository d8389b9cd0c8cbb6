// The mode of `compare` that reads files written by `record`, and starts no app.
import { realpathSync } from 'node:fs';
import { fileOf } from '../recording/spool';
import { ignoredBy } from './diff/answers';
import type { Mask } from './mask';
import { compareRecordings } from './recordings/compare-recordings';
import { readRecording } from '../recording/read-recording';
import type { Flags, Verdicts } from './verdicts';

/** Compares recordings: the old side's, the new side's, and any baselines. Nothing is sent. */
export async function compareFiles(files: string[], flags: Flags, mask: Mask): Promise<Verdicts> {
  const recordings = files.map(readRecording);
  const [before, after, ...baselines] = recordings;
  const [oldPath, newPath, ...paths] = files.map((file) => realpathSync(file));
  if (paths.includes(newPath)) throw new Error('The new side is its own baseline, which would excuse every change');
  for (const { headers, answer } of recordings.flatMap(({ entries }) => entries))
    for (const [name, value] of [...Object.entries(headers), ...Object.entries(answer.headers)])
      mask.learn(name, value);

  const doubts = [
    ...(oldPath === newPath ? ['Both sides are the same recording.'] : []),
    ...(after.status !== 0 && before.status === 0
      ? [`The command of ${files[1]} ended with status ${after.status}, and the old side's with 0.`]
      : []),
  ];
  const unreached = after.routes
    .filter(({ isReached }) => !isReached)
    .map(({ site, method, url }) =>
      method ? { method, url: url!, file: fileOf(site) } : { method: 'toHandler', url: site.replace(/:\d+$/, '') },
    );
  const results = compareRecordings(before, after, baselines, ignoredBy(flags)).map(({ result }) => result);
  return { results, unreached, doubts };
}
