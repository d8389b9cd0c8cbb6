// Compares response headers, and skips those that differ in every run or only describe the transport.
import { isAscii } from 'node:buffer';
import { parse as parseHeader } from 'content-type';
import { isJsonType } from '../../../../src/internal';
import type { HttpAnswer } from '../../app/side';
import { diffCookies } from './cookies';
import { judgeJson, type Finding } from './json';
import { judgeText } from './text';
import type { Seen } from './tokens';

const ALWAYS_IGNORED = ['date', 'connection', 'keep-alive', 'content-length', 'transfer-encoding', 'content-encoding'];

/** Returns the headers that differ from the old runs in a way that a client could notice. */
export function diffHeaders(olds: HttpAnswer[], after: HttpAnswer, ignored: readonly string[]): Finding[] {
  const [before] = olds;
  const skipped = new Set([...ALWAYS_IGNORED, ...ignored.map((name) => name.toLowerCase())]);
  const names = [...new Set([...Object.keys(before.headers), ...Object.keys(after.headers)])].filter(
    (name) => !skipped.has(name),
  );
  return names.sort().flatMap((name): Finding[] => {
    if (name === 'set-cookie') return diffCookies(olds, after);
    const [now, ...seen] = [after, ...olds].map((answer) => ({ value: meaning(name, answer), answer }));
    const alike = seen.filter(({ value }) => (value === undefined) === (now.value === undefined));
    let verdict: Finding['verdict'] = alike.length === 0 ? 'differs' : 'noise';
    if (alike[0] === seen[0]) verdict = judgeText(alike as Seen<string>[], now as Seen<string>, judgeJson);
    return [{ kind: 'header', path: name, before: before.headers[name], after: after.headers[name], verdict }];
  });
}

function meaning(name: string, { headers, body }: HttpAnswer): string | undefined {
  if (headers[name] === undefined) return undefined;
  const value = String(headers[name]);
  // A file's time is that of its checkout.
  if (name === 'etag' || (name === 'last-modified' && headers['accept-ranges'])) return 'present';
  // Express 4 lists methods in the order of its stack, which means nothing to a client.
  if (name === 'allow') return sortedMethods(value);
  if (name !== 'content-type') return value;

  const {
    type,
    parameters: { charset, ...others },
  } = parseHeader(value);
  // Without its charset, text that isn't ASCII can show wrongly in a browser.
  const isRedundant = /^utf-?8$/i.test(charset ?? '') && (isJsonType(type) || isAscii(body));
  return JSON.stringify([type, isRedundant ? undefined : charset?.toLowerCase(), Object.entries(others).sort()]);
}

/** The methods of an Allow header, in one order. */
const sortedMethods = (list: string): string =>
  list
    .split(/\s*,\s*/)
    .sort()
    .join();
