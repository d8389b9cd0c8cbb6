import { isAscii } from 'node:buffer';
import { parse as parseHeader } from 'content-type';
import { isJsonType } from '../../../../src/internal';
import { expiryOf, readSetCookie } from '../sides/cookie-jar';
import type { Difference } from '../report';
import type { Answer } from '../sides/side';

const ALWAYS_IGNORED = ['date', 'connection', 'keep-alive', 'content-length', 'transfer-encoding', 'content-encoding'];
// Expires counts whole seconds, from a moment a little before the answer arrived.
const LIFETIME_TOLERANCE_MS = 2500;

/** The headers that differ in a way that a client could notice. */
export function diffHeaders(before: Answer, after: Answer, ignored: readonly string[]): Difference[] {
  const skipped = new Set([...ALWAYS_IGNORED, ...ignored.map((name) => name.toLowerCase())]);
  const names = [...new Set([...Object.keys(before.headers), ...Object.keys(after.headers)])].filter(
    (name) => !skipped.has(name),
  );
  return names.sort().flatMap((name): Difference[] => {
    if (name === 'set-cookie') return diffCookies(before, after);
    if (meaning(name, before) === meaning(name, after)) return [];
    return [{ kind: 'header', path: name, before: before.headers[name], after: after.headers[name] }];
  });
}

function meaning(name: string, { headers, body }: Answer): string | undefined {
  if (headers[name] === undefined) return undefined;
  const value = String(headers[name]);
  if (name === 'etag') return 'present';
  if (name !== 'content-type') return value;

  const {
    type,
    parameters: { charset, ...others },
  } = parseHeader(value);
  // Without its charset, text that isn't ASCII can show wrongly in a browser.
  const isRedundant = /^utf-?8$/i.test(charset ?? '') && (isJsonType(type) || isAscii(body));
  return JSON.stringify([type, isRedundant ? undefined : charset?.toLowerCase(), Object.entries(others).sort()]);
}

interface CookieShape {
  name: string;
  attributes: string;
  expires: number;
  lifetime: number;
  /** The header without its value. */
  shown: string;
}

function cookieShapes({ headers, receivedAt }: Answer): CookieShape[] {
  return (headers['set-cookie'] ?? []).map((header) => {
    const cookie = readSetCookie(header);
    const { name, value, maxAge, expires: _date, ...attributes } = cookie;
    const expires = expiryOf(cookie, receivedAt);
    return {
      name,
      attributes: JSON.stringify(Object.entries(attributes).sort()),
      expires,
      lifetime: expires <= receivedAt ? -Infinity : expires - receivedAt,
      shown: header.replace(/^[^;]*/, `${name}=***`),
    };
  });
}

// Express writes Max-Age and Expires where Arbor writes one, so the lifetime is compared and not its spelling.
function isSameCookie(a: CookieShape, b: CookieShape): boolean {
  const sameLife =
    a.expires === b.expires || a.lifetime === b.lifetime || Math.abs(a.lifetime - b.lifetime) <= LIFETIME_TOLERANCE_MS;
  return a.attributes === b.attributes && sameLife;
}

function diffCookies(before: Answer, after: Answer): Difference[] {
  const sides = [before, after].map(cookieShapes);
  return [...new Set(sides.flat().map(({ name }) => name))].flatMap((name): Difference[] => {
    const [was, is] = sides.map((side) =>
      side.filter((each) => each.name === name).sort((a, b) => a.attributes.localeCompare(b.attributes)),
    );
    if (was.length === is.length && was.every((cookie, index) => isSameCookie(cookie, is[index]))) return [];
    const show = (cookies: CookieShape[]): string | undefined =>
      cookies.map(({ shown }) => shown).join(', ') || undefined;
    return [{ kind: 'header', path: 'set-cookie', before: show(was), after: show(is) }];
  });
}
