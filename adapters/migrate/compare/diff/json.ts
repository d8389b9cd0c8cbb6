// Compares JSON bodies value by value, so that a report can name the path that changed.
import { hasFields } from '../../../../src/internal';
import type { Difference } from '../report';
import { judgeEcho } from './echo';
import { formatPath, type JsonPath } from './json-path';
import { worstVerdict, judgeText, judgeVarying } from './text';
import { judgeTime } from './times';
import { looksRandom, type Seen, type DiffVerdict } from './tokens';

/** A difference between the old and new sides, with the verdict on whether it is noise. */
export interface Finding extends Difference {
  verdict: DiffVerdict;
}

const FRAME = /^\s*at .*(?::\d+:\d+|native|<anonymous>|index \d+)\)?$/;

const typeOf = (value: unknown): string => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
const mapped = <From, To>(seen: Seen<From>, change: (value: From) => To): Seen<To> => ({
  value: change(seen.value),
  answer: seen.answer,
});

/** The verdict on a whole JSON value. */
export function judgeJson(olds: Seen[], now: Seen): DiffVerdict {
  return worstVerdict(diffJson(olds, now, [], () => false).map(({ verdict }) => verdict));
}

/** Returns where a JSON value differs from the old runs. The first of those runs is the old side. */
export function diffJson(all: Seen[], now: Seen, path: JsonPath, isIgnored: (path: JsonPath) => boolean): Finding[] {
  const [before, after] = [all[0].value, now.value];
  if (before === after || isIgnored(path)) return [];
  const found = (verdict: DiffVerdict): Finding[] =>
    verdict === 'same' ? [] : [{ kind: 'json', path: formatPath(path), before, after, verdict }];
  const inner = (olds: Seen[], own: Seen, step: string | number): Finding[] =>
    diffJson(olds, own, [...path, step], isIgnored);

  // A value that has gone or changed its type has changed, unless an old run did just that.
  const olds = all.filter(({ value }) => typeOf(value) === typeOf(after));
  if (olds.length === 0) return found('differs');
  if (olds[0] !== all[0]) return found('noise');
  if (Array.isArray(after)) return diffArrays(olds as Seen<unknown[]>[], now as Seen<unknown[]>, inner, found);
  if (hasFields(after)) {
    const [own, ...others] = withSteadyKeys([now, ...olds] as Seen<Record<string, unknown>>[]);
    const field = (key: string) => (seen: Seen<Map<string, unknown>>) => mapped(seen, (fields) => fields.get(key));
    const keys = new Set([...others[0].value.keys(), ...own.value.keys()]);
    return [...keys].flatMap((key) => inner(others.map(field(key)), field(key)(own), key));
  }
  const [text, ...texts] = [now, ...olds].map((seen) => mapped(seen, String));
  const echo = judgeEcho(
    texts,
    text,
    path.findLast((step) => typeof step === 'string'),
  );
  if (echo) return found(echo);
  return found(
    typeof after === 'string'
      ? judgeText(texts, text, judgeJson)
      : (judgeTime(texts, text) ?? judgeVarying(texts, text)),
  );
}

/** The fields of each object. Keys that are random ids, and differ between the old runs, are known by their place. */
function withSteadyKeys(objects: Seen<Record<string, unknown>>[]): Seen<Map<string, unknown>>[] {
  const [, ...olds] = objects;
  const isSteady = (key: string): boolean => !looksRandom(key) || olds.every(({ value }) => Object.hasOwn(value, key));
  const varies = !Object.keys(olds[0].value).every(isSteady);
  return objects.map((seen) => {
    let count = 0;
    const rename = ([key, value]: [string, unknown]) =>
      [!varies || isSteady(key) ? key : `<id ${++count}>`, value] as const;
    return mapped(seen, (fields) => new Map(Object.entries(fields).map(rename)));
  });
}

function diffArrays(
  given: Seen<unknown[]>[],
  givenNow: Seen<unknown[]>,
  inner: (olds: Seen[], now: Seen, index: number) => Finding[],
  found: (verdict: DiffVerdict) => Finding[],
): Finding[] {
  // A stack that was split into lines.
  const isFrame = (item: unknown): boolean => typeof item === 'string' && FRAME.test(item);
  const collapse = (items: unknown[]): unknown[] =>
    items.some(isFrame) ? [...items.filter((item) => !isFrame(item)), '<stack>'] : items;
  let [now, ...olds] = [givenNow, ...given].map((seen) => mapped(seen, collapse));
  const findings: Finding[] = [];
  const sorted = olds.length > 1 ? inSteadyOrder(olds) : undefined;
  if (sorted) {
    findings.push(...found('noise'));
    [now, ...olds] = [now, ...olds].map((seen) => mapped(seen, sorted));
  }
  const lengths = olds.map(({ value }) => value.length);
  const lengthVaries = new Set(lengths).size > 1 && (now.value.length > 0 || lengths.includes(0));
  if (lengthVaries && now.value.length !== lengths[0]) findings.push(...found('noise'));
  const count = lengthVaries ? Math.min(now.value.length, ...lengths) : Math.max(now.value.length, lengths[0]);
  for (let index = 0; index < count; index++) {
    const item = (seen: Seen<unknown[]>): Seen => mapped(seen, (items) => items[index]);
    for (const finding of inner(olds.map(item), item(now), index)) findings.push(finding);
  }
  return findings;
}

/** If the old runs disagree on an array's order: a function that sorts by what its items have in all of them. */
function inSteadyOrder(olds: Seen<unknown[]>[]): ((items: unknown[]) => unknown[]) | undefined {
  const inRun = olds.map(({ value }) => new Set(value.flatMap((item) => leavesOf(item, ''))));
  const signature = (item: unknown): string =>
    leavesOf(item, '')
      .filter((leaf) => inRun.every((leaves) => leaves.has(leaf)))
      .sort()
      .join();
  if (new Set(olds.map(({ value }) => value.map(signature).filter(Boolean).join('\n'))).size === 1) return undefined;
  return (items) =>
    items
      .map((item) => ({ item, key: signature(item) }))
      .sort((a, b) => Number(a.key < b.key) - Number(a.key > b.key))
      .map(({ item }) => item);
}

function leavesOf(value: unknown, path: string): string[] {
  if (typeof value !== 'object' || value === null) return [`${path}=${JSON.stringify(value)}`];
  return Object.entries(value).flatMap(([key, child]) =>
    leavesOf(child, Array.isArray(value) ? path : `${path}.${key}`),
  );
}
