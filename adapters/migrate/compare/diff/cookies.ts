// Compares Set-Cookie headers by meaning, because session ids and expiry dates differ in every run.
import { expiryOf, readSetCookie } from '../sides/cookie-jar';
import type { HttpAnswer } from '../../app/side';
import { judgeJson, type Finding } from './json';
import { worstVerdict, judgeText } from './text';
import { TOLERANCE_MS } from './times';
import { decoded, JWT, readJwt, type Seen, type DiffVerdict } from './tokens';

interface CookieShape extends Seen<string> {
  name: string;
  attributes: string;
  expires: number;
  lifetime: number;
  /** The header without its value. */
  shown: string;
}

function shapesOf(answer: HttpAnswer): CookieShape[] {
  const { headers, receivedAt } = answer;
  const shapes = (headers['set-cookie'] ?? []).map((header) => {
    const cookie = readSetCookie(header);
    const { name, value = '', maxAge, expires: _date, ...attributes } = cookie;
    const expires = expiryOf(cookie, receivedAt);
    const claims = readJwt(JWT.exec(value)?.[0] ?? '');
    return {
      name,
      value,
      answer,
      attributes: JSON.stringify(Object.entries(attributes).sort()),
      expires,
      lifetime: expires <= receivedAt ? -Infinity : expires - receivedAt,
      shown: header.replace(/^[^;]*/, () => `${name}=***${claims ? JSON.stringify(claims) : ''}`),
    };
  });
  return shapes.sort((a, b) => a.attributes.localeCompare(b.attributes));
}

// Express writes Max-Age and Expires where Arbor writes one, so the lifetime is compared and not its spelling.
function hasSameAttributes(a: CookieShape, b: CookieShape): boolean {
  const sameLife =
    a.expires === b.expires || a.lifetime === b.lifetime || Math.abs(a.lifetime - b.lifetime) <= TOLERANCE_MS;
  return a.attributes === b.attributes && sameLife;
}

function judgeCookie(olds: CookieShape[], now: CookieShape): DiffVerdict {
  if (!olds.some((old) => hasSameAttributes(old, now))) return 'differs';
  const isLost = ({ value }: CookieShape): boolean =>
    /^(?:[sj]:)?(?:undefined|null|NaN|\[object Object\]|)(?:\.[\w+/]+)?$/.test(decoded(value));
  if (isLost(now) && !olds.some(isLost)) return 'differs';
  // A value is a session's id, unless it has claims or the old runs agree on it.
  const isKnown = JWT.test(olds[0].value) || (olds.length > 1 && olds.every(({ value }) => value === olds[0].value));
  return isKnown ? judgeText(olds, now, judgeJson) : 'same';
}

/** Returns the cookies that differ from the old runs. Their values are masked. */
export function diffCookies(olds: HttpAnswer[], after: HttpAnswer): Finding[] {
  const sides = [after, ...olds].map(shapesOf);
  return [...new Set([...sides[1], ...sides[0]].map(({ name }) => name))].map((name): Finding => {
    const [now, ...runs] = sides.map((side) => side.filter((each) => each.name === name));
    const alike = runs.filter(({ length }) => length === now.length);
    let verdict: DiffVerdict = alike.length === 0 ? 'differs' : 'noise';
    if (alike[0] === runs[0])
      verdict = worstVerdict(
        now.map((cookie, at) =>
          judgeCookie(
            alike.map((run) => run[at]),
            cookie,
          ),
        ),
      );
    const show = (cookies: CookieShape[]): string | undefined =>
      cookies.map(({ shown }) => shown).join(', ') || undefined;
    return { kind: 'header', path: 'set-cookie', before: show(runs[0]), after: show(now), verdict };
  });
}
