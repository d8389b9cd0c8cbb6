// Compares text token by token, so that one random token does not hide a real change elsewhere in the text.
import { judgeEcho } from './echo';
import { judgeTime } from './times';
import { decoded, readJwt, tokensOf, withoutPlaces, type Seen, type DiffVerdict } from './tokens';

/** Judges the claims of JWTs, as JSON. */
export type JudgeClaims = (olds: Seen[], now: Seen) => DiffVerdict;

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const MARKUP = /([\n<>&?"])/;

/** Returns the worst verdict: `differs`, then `noise`, then `same`. */
export function worstVerdict(verdicts: DiffVerdict[]): DiffVerdict {
  return verdicts.includes('differs') ? 'differs' : verdicts.includes('noise') ? 'noise' : 'same';
}

const withValue = <Value>({ answer }: Seen, value: Value): Seen<Value> => ({ value, answer });
const agree = (values: unknown[]): boolean => values.every((value) => value === values[0]);

/** Judges a text against what the old runs gave, the first of which is the old side. */
export function judgeText(olds: Seen<string>[], now: Seen<string>, judgeClaims: JudgeClaims): DiffVerdict {
  if (olds[0].value === now.value) return 'same';
  const placeless = (seen: Seen<string>): Seen<string> => withValue(seen, withoutPlaces(seen));
  return judgeEcho(olds, now) ?? judgePiece(olds.map(placeless), placeless(now), judgeClaims);
}

/** Splits each text alike, and judges piece by piece. Gives nothing if the old runs have not as many pieces each. */
function byPieces(
  olds: Seen<string>[],
  now: Seen<string>,
  split: (text: string) => string[],
  judge: (olds: Seen<string>[], now: Seen<string>) => DiffVerdict,
): DiffVerdict | undefined {
  const [own, ...lists] = [now, ...olds].map(({ value }) => split(value));
  if (!agree(lists.map(({ length }) => length))) return undefined;
  if (own.length !== lists[0].length) return 'differs';
  const at = (index: number): Seen<string>[] => olds.map((old, run) => withValue(old, lists[run][index]));
  return worstVerdict(
    own.map((piece, index) => (piece === lists[0][index] ? 'same' : judge(at(index), withValue(now, piece)))),
  );
}

function judgePiece(olds: Seen<string>[], now: Seen<string>, judgeClaims: JudgeClaims): DiffVerdict {
  if (olds[0].value === now.value) return 'same';
  const lists = olds.map(({ value }) => tokensOf(value));
  // Random words, as test data has, come in any number.
  const isProse =
    olds.length > 1 &&
    lists.some(({ length }) => length > 1) &&
    olds.every(({ value }) => /^[\p{L} .,'-]+$/u.test(value));
  const sharesWord = lists[0].some((token) => /\p{L}/u.test(token) && lists.every((list) => list.includes(token)));
  if (isProse && !sharesWord) return judgeVarying(olds, now);

  const verdict = byPieces(olds, now, tokensOf, (tokens, token) => judgeToken(tokens, token, judgeClaims));
  if (verdict) return verdict;
  const byMarkup = olds.some(({ value }) => MARKUP.test(value))
    ? byPieces(
        olds,
        now,
        (text) => text.split(MARKUP),
        (pieces, piece) => judgePiece(pieces, piece, judgeClaims),
      )
    : undefined;
  if (byMarkup) return byMarkup;
  // The old runs differ in length, so only what they all start and end with is known.
  const own = tokensOf(now.value);
  const keepsEdge = (index: (at: number) => number): boolean => {
    for (let at = 0; at < lists[0].length && agree(lists.map((list) => list.at(index(at)))); at++)
      if (own.at(index(at)) !== lists[0].at(index(at))) return false;
    return true;
  };
  return keepsEdge((at) => at) && keepsEdge((at) => -1 - at) ? judgeVarying(olds, now) : 'differs';
}

function judgeToken(olds: Seen<string>[], now: Seen<string>, judgeClaims: JudgeClaims): DiffVerdict {
  const [claims, ...oldClaims] = [now, ...olds].map((seen) => withValue(seen, readJwt(seen.value)));
  if (oldClaims.every(({ value }) => value)) return claims.value ? judgeClaims(oldClaims, claims) : 'differs';
  const asTime = judgeTime(olds, now);
  if (asTime) return asTime;

  // A path starts alike in every run, and base64 that has slashes doesn't.
  const segments = (text: string): string[] => text.split(/\/|%2F/i);
  const starts = olds.map(({ value }) => segments(value));
  const isPath = starts[0].length > 1 && agree(starts.map(([first]) => first));
  const asPath = isPath && byPieces(olds, now, segments, (parts, part) => judgeToken(parts, part, judgeClaims));
  if (asPath) return asPath;
  const prefixes = [...olds, now].map(({ value }) => (isPath ? /^\/?[^/]*\// : /^[a-z]{3,}[_-]/).exec(value)?.[0]);
  const keepsPrefix = !prefixes[0] || !agree(prefixes.slice(0, -1)) || agree(prefixes);
  const keepsKind = !olds.every(({ value }) => UUID.test(value)) || UUID.test(now.value);
  return keepsPrefix && keepsKind && /[\p{L}\p{N}]/u.test(now.value) ? judgeVarying(olds, now) : 'differs';
}

/**
 * Compares a value as a whole. If the old runs disagree it is noise, unless it is now missing or no longer echoes the
 * request.
 */
export function judgeVarying(olds: Seen<string>[], now: Seen<string>): DiffVerdict {
  const values = olds.map(({ value }) => value);
  if (agree(values)) return 'differs';
  if (/^(?:|undefined|null|NaN)$/.test(now.value) && !values.includes(now.value)) return 'differs';
  // A short value may be in its request by chance.
  return olds.every((old) => old.value.length > 3 && echoes(old)) && !echoes(now) ? 'differs' : 'noise';
}

function echoes({ value, answer: { asked = '' } }: Seen<string>): boolean {
  return asked.includes(value) || decoded(asked.replaceAll('+', ' ')).includes(decoded(value));
}
