// Identifies each id in a request by the earlier response that issued it. Requests can then be paired across runs,
// although their generated ids differ.
import { createHash } from 'node:crypto';
import { decoded, looksRandom, withoutRandom } from '../diff/tokens';
import type { Entry } from '../../recording/read-recording';

const WORD = /[\w.%+~-]+/g;
const LONGEST_SEARCHED = 200_000;

/** For each request: its url, body and credentials, with each issued id replaced by where it came from. */
export function nameByIssuer(entries: Entry[]): Map<Entry, string> {
  const names = new Map<Entry, string>();
  const issued = new Map<string, string>();
  const repeats = new Map<string, number>();
  for (const entry of entries) {
    const { test, method, url, body, headers } = entry;
    // A small number is an id only in the url, and only for the test that was given it.
    const scope = `${test.file} ${test.name} `;
    const known = (text: string, within = ''): string =>
      text.replace(WORD, (word) => issued.get(decoded(word)) ?? issued.get(within && within + word) ?? word);
    const credentials = withoutRandom(known(`${headers.authorization ?? ''} ${headers.cookie ?? ''}`));
    const name = [method, known(url, scope), known(body), credentials].join('\n');
    names.set(entry, name);

    const issuer = scope + withoutRandom(name);
    repeats.set(issuer, (repeats.get(issuer) ?? 0) + 1);
    for (const [place, word] of wordsIn(entry)) {
      const isRandom = looksRandom(word);
      const isNewId = method !== 'GET' && /^\d+$/.test(word) && /(?:^location|id)$/i.test(place.replace(/ \d+$/, ''));
      if (isRandom ? issued.has(word) : !isNewId || issued.has(scope + word)) continue;
      const hash = createHash('sha1')
        .update(`${issuer} ${repeats.get(issuer)} ${place}`)
        .digest('hex');
      // In letters, so that it never looks random itself.
      const letters = hash.slice(0, 12).replace(/\d/g, (digit) => 'ghijklmnop'[Number(digit)]);
      issued.set(isRandom ? word : scope + word, `<${letters}>`);
    }
  }
  return names;
}

/** The words of an answer, each with its place. */
function wordsIn({ answer: { headers, body } }: Entry): [string, string][] {
  const words: [string, string][] = [];
  const visit = (value: unknown, place: string): void => {
    if (typeof value === 'object' && value !== null) {
      for (const [key, child] of Object.entries(value)) visit(child, `${place}.${key}`);
    } else {
      String(value)
        .match(WORD)
        ?.forEach((word, at) => words.push([`${place} ${at}`, decoded(word)]));
    }
  };
  visit(headers.location ?? '', 'location');
  visit(headers['set-cookie']?.map((header) => header.split(';', 1)[0]) ?? [], 'cookie');
  if (body.length > LONGEST_SEARCHED) return words;
  try {
    visit(JSON.parse(body.toString()), '$');
  } catch {
    visit(body.toString(), 'text');
  }
  return words;
}
