// Pairs the requests of two recordings and compares their responses. Both `compare` and `move` use it.
import { diffAnswers, diffOutcome, type Comparison, type Ignored } from '../diff/answers';
import { withoutIds } from '../diff/tokens';
import type { CompareResult } from '../report';
import { inputsOf, replacedInputs } from './inputs';
import { masked, pair } from './pair';
import type { Entry, Recording } from '../../recording/read-recording';

/** A result and its request: the new side's request, or the old side's if the new side has none. */
export interface Compared {
  result: CompareResult;
  entry: Entry;
  /** Of the old side's request, if it has one. */
  index?: number;
  /** Whether one of the old runs gave its status too. */
  hasOldStatus?: boolean;
}

/** Compares two recordings. What differs between `before` and a baseline is noise. */
export function compareRecordings(
  before: Recording,
  after: Recording,
  baselines: Recording[],
  ignored: Ignored,
): Compared[] {
  const again = baselines.map(({ entries }) => pair(before.entries, entries, () => true));
  // Made-up data can be the same in two old runs by chance, so what varies in one request may in its like too.
  const likes = (entry: Entry): string[] => [
    testOf(entry),
    `${entry.method} ${withoutIds(entry.url.split('?', 1)[0])}`,
  ];
  const varying = new Set(before.entries.filter((old) => again.some((each) => each.get(old)?.varies)).flatMap(likes));
  const partners = pair(before.entries, after.entries, (old) => likes(old).some((each) => varying.has(each)));
  const replaced = replacedInputs(partners);
  const answerOf = (entry: Entry): Entry['answer'] => ({ ...entry.answer, inputs: inputsOf(entry) });

  // A test that polls sends as many requests as it takes, and the old runs show that.
  const kind = (entry: Entry): string => `${testOf(entry)}\n${masked(entry)}`;
  const unpaired = ({ entries }: Recording, pairs: typeof partners): Entry[] => {
    const taken = new Set([...pairs.values()].map(({ entry }) => entry));
    return entries.filter((entry) => !taken.has(entry));
  };
  const unsteady = new Set(
    again
      .flatMap((pairs, at) => [...before.entries.filter((old) => !pairs.has(old)), ...unpaired(baselines[at], pairs)])
      .map(kind),
  );
  const inEveryRun = [before, after, ...baselines].map(
    ({ entries }) => new Set(unsteady.size > 0 ? entries.map(kind) : []),
  );
  const alone = (entry: Entry, sides: [string, string]): Comparison => {
    const place = { kind: 'request', path: 'request' } as const;
    const isPolling = unsteady.has(kind(entry)) && inEveryRun.every((kinds) => kinds.has(kind(entry)));
    return isPolling
      ? { differences: [], noise: [place] }
      : { differences: [{ ...place, before: sides[0], after: sides[1] }], noise: [] };
  };

  const compared = before.entries.map((old, index) => {
    const entry = partners.get(old)?.entry;
    if (!entry) return { ...toResult(old, alone(old, ['sent', 'not sent']), 'unknown'), index };
    const olds = [old, ...again.flatMap((each) => each.get(old)?.entry ?? [])];
    const comparison = diffAnswers(olds.map(answerOf), { ...answerOf(entry), replaced }, ignored);
    const hasOldStatus = olds.some(({ answer }) => diffOutcome(answer, entry.answer).length === 0);
    return { ...toResult(entry, comparison, entry.servedBy), index, hasOldStatus };
  });
  const added = unpaired(after, partners).map((entry) =>
    toResult(entry, alone(entry, ['not sent', 'sent']), entry.servedBy),
  );
  // By file, so that the report doesn't depend on which worker was first.
  return [...compared, ...added].sort((a, b) => a.entry.test.file.localeCompare(b.entry.test.file));
}

function testOf({ test: { file, name } }: Entry): string {
  return name === undefined ? file || 'a script' : `${file} › ${name}`;
}

function toResult(entry: Entry, { differences, noise }: Comparison, servedBy: CompareResult['servedBy']): Compared {
  const { method, url, headers, route, lacksAnswerBody } = entry;
  const unproven = lacksAnswerBody && differences.length === 0 && 'answered with a body that was too large to keep.';
  const base = withoutIds(route?.baseUrl ?? '');
  const result: CompareResult = {
    request: { method, url, headers },
    same: differences.length === 0 && !unproven,
    differences,
    servedBy,
    test: testOf(entry),
    noise,
    ...(route?.method && { route: `${route.method} ${base + (base && route.url === '/' ? '' : route.url)}` }),
    ...(unproven && { unproven }),
  };
  return { result, entry };
}
