// Matches each request of one test run with the same request in another. Their order and their ids may differ.
import { groupBy } from '../../lists/groups';
import { withoutRandom } from '../diff/tokens';
import { nameByIssuer } from './issued-ids';
import type { Entry } from '../../recording/read-recording';

/** The request in another run that corresponds to a request of the old side. */
export interface Partner {
  entry: Entry;
  /** Whether the two differ in their url or body. */
  varies: boolean;
}

type Key = (entry: Entry) => string;

const exact: Key = ({ method, url, body }) => `${method} ${url}\n${body}`;

/** A request's key for pairing, with its random ids masked. */
export const masked: Key = (entry) => withoutRandom(exact(entry));

/**
 * Pairs the requests of two runs. Requests for which `mayVary` is true fall back to pairing by method and path alone,
 * because generated test data, such as a name, doesn't look random.
 */
export function pair(olds: Entry[], others: Entry[], mayVary: (old: Entry) => boolean): Map<Entry, Partner> {
  const names = new Map([...nameByIssuer(olds), ...nameByIssuer(others)]);
  const byIssuer: Key = (entry) => names.get(entry)!;
  const partners = new Map<Entry, Partner>();
  const taken = new Set<Entry>();

  function pairBy(key: Key, only: (old: Entry) => boolean = () => true): void {
    const waiting = groupBy(
      others.filter((entry) => !taken.has(entry)),
      key,
    );
    for (const [name, group] of groupBy(
      olds.filter((old) => !partners.has(old) && only(old)),
      key,
    )) {
      for (const [old, entry] of inOrder(group, waiting.get(name) ?? [])) {
        partners.set(old, { entry, varies: exact(old) !== exact(entry) });
        taken.add(entry);
      }
    }
  }

  const inTest =
    (key: Key): Key =>
    (entry) =>
      `${entry.test.file}\n${entry.test.name}\n${key(entry)}`;
  // Tests that run at once can be taken for each other, and a test's name may hold a random value.
  const inFile =
    (key: Key): Key =>
    (entry) =>
      `${entry.test.file}\n${key(entry)}`;
  for (const within of [inTest, inFile])
    for (const key of [byIssuer, exact, (entry: Entry) => withoutRandom(byIssuer(entry)), masked]) pairBy(within(key));
  pairBy(
    inTest(({ method, url }) => `${method} ${withoutRandom(url.split('?', 1)[0])}`),
    mayVary,
  );
  pairBy(
    inTest(({ method, url }) => `${method} ${url.split('?', 1)[0].split('/').length}`),
    mayVary,
  );
  return partners;
}

/** Pairs identical requests in order. Concurrent ones have no fixed order, so their responses decide. */
function inOrder(olds: Entry[], others: Entry[]): [Entry, Entry][] {
  const overlap = (list: Entry[]): boolean =>
    list.some((entry, at) => at > 0 && entry.startedAt + 1 < list[at - 1].answer.receivedAt);
  const pairs: [Entry, Entry][] = [];
  if (overlap(olds) || overlap(others)) {
    const answerOf: Key = ({ answer }) =>
      `${answer.status} ${withoutRandom(answer.body.toString('latin1', 0, 10_000))}`;
    const waiting = groupBy(others, answerOf);
    for (const old of olds) {
      const alike = waiting.get(answerOf(old))?.shift();
      if (alike) pairs.push([old, alike]);
    }
  }
  const paired = new Set(pairs.flat());
  const [left, right] = [olds, others].map((list) => list.filter((entry) => !paired.has(entry)));
  return [...pairs, ...left.slice(0, right.length).map((old, at): [Entry, Entry] => [old, right[at]])];
}
