// Splits text into tokens, and recognises those that vary from run to run: ids, dates, JWTs, ports and file paths.
import { hasFields } from '../../../../src/internal';
import type { HttpAnswer } from '../../app/side';

/** A value, and the response that it came from. */
export interface Seen<Value = unknown> {
  value: Value;
  answer: HttpAnswer;
}

/** The result of comparing a value. `noise` means that it differs, but no more than between the old runs. */
export type DiffVerdict = 'same' | 'noise' | 'differs';

/** A JSON Web Token. */
export const JWT = /(?<![\w-])eyJ[\w-]+\.eyJ[\w-]+\.[\w-]*/;
/** A date as ISO 8601, HTTP or `Date.prototype.toString` writes it. */
export const DATE =
  /(?<![\w-])(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?(?![\w-])|\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT|\w{3} \w{3} \d\d \d{4} [\d:]{8} GMT[+-]\d{4})/;

const WHOLE = new RegExp(`(${JWT.source}|${DATE.source})`, 'g');
// Base64 is one token, with its padding. So is a path, and a decimal number.
const RUN = /(?:[\p{L}\p{N}_+/%-]|(?<=\d)\.(?=\d))+(?:={1,2}(?![\w+/%"'-])|={1,2}(?=["'](?![\w/#])))?|\s+|[^]/gu;
const FRAMES = /(?:(?:\r?\n|<br>)(?:[ \t]|&nbsp;)+at (?:(?!<br>|<\/pre>)[^\r\n])*)+/g;

/** Splits text into words, whole times and tokens, and what stands between them. */
export function tokensOf(text: string): string[] {
  return text.split(WHOLE).flatMap((piece, at) => (at % 2 ? piece : (piece.match(RUN) ?? [])));
}

/** Text without what depends on where the app ran: its port, its folder and its stack frames. */
export function withoutPlaces({ value, answer: { host, root } }: Seen<string>): string {
  let text = value.replace(FRAMES, ' <stack>');
  if (root && root.length > 1) text = text.replaceAll(`${root}/`, '<root>/').replaceAll(`${root}\\`, '<root>\\');
  for (const each of host?.includes(':') ? [host, encodeURIComponent(host)] : [])
    text = text.replaceAll(each, '<host>');
  return text;
}

/** Whether a word looks made by a machine. */
export function looksRandom(word: string): boolean {
  if (/^\d+$/.test(word)) return word.length >= 6;
  return word.length >= 8 && (/\d/.test(word) || (word.length >= 16 && /[a-z][A-Z].*[A-Z][A-Z]|^[a-f]+$/.test(word)));
}

/** Text with a star for each time, token and word that looks random. */
export function withoutRandom(text: string): string {
  return text.replace(WHOLE, '*').replace(/[\w+%-]+/g, (word) => (looksRandom(word) ? '*' : word));
}

/** A path with its ids masked. A segment that is a number counts as one. */
export function withoutIds(path: string): string {
  return withoutRandom(path).replace(/(?<=\/)\d+(?=\/|$)/g, '*');
}

/** The header and claims of a JWT. */
export function readJwt(token: string): object | undefined {
  if (JWT.exec(token)?.[0] !== token) return undefined;
  try {
    const [header, claims] = token.split('.', 2).map((part) => JSON.parse(Buffer.from(part, 'base64url').toString()));
    return hasFields(claims) ? { claims, header } : undefined;
  } catch {
    return undefined;
  }
}

/** Decodes percent-escapes, or returns the text unchanged if they are malformed. */
export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
