// A minimal cookie jar. Each side issues its own session cookies, so a replay can't just send the recorded ones.
import { parseSetCookie, type SetCookie } from 'cookie';

interface Stored {
  name: string;
  value: string;
  domain: string;
  hostOnly: boolean;
  path: string;
  expires: number;
}

/** A Set-Cookie header, with its value as it was sent. */
export function readSetCookie(header: string): SetCookie {
  return parseSetCookie(header, { decode: (value) => value });
}

/** When a cookie that arrived at `now` expires; `Infinity` for a session cookie. */
export function expiryOf({ maxAge, expires }: SetCookie, now: number): number {
  return maxAge === undefined ? (expires?.getTime() ?? Infinity) : now + maxAge * 1000;
}

/** The cookies of one side. `Secure` is not enforced, since a recording may come from behind a proxy. */
export class CookieJar {
  // Expired cookies stay, to hold back a recorded value of the same name.
  private readonly cookies = new Map<string, Stored>();

  store(headers: readonly string[], host: string, path: string): void {
    for (const cookie of headers.map(readSetCookie)) {
      const stored: Stored = {
        name: cookie.name,
        value: cookie.value ?? '',
        domain: cookie.domain?.replace(/^\./, '').toLowerCase() || host,
        hostOnly: !cookie.domain,
        path: cookie.path?.startsWith('/') ? cookie.path : path.slice(0, path.lastIndexOf('/')) || '/',
        expires: expiryOf(cookie, Date.now()),
      };
      this.cookies.set([stored.name, stored.domain, stored.path].join(';'), stored);
    }
  }

  /** The Cookie header to send: this side's own cookies, and those of `given` that it has never set. */
  header(given: string, host: string, path: string): string {
    const own = [...this.cookies.values()]
      .filter((cookie) => host === cookie.domain || (!cookie.hostOnly && host.endsWith(`.${cookie.domain}`)))
      .filter((cookie) => path === cookie.path || path.startsWith(cookie.path.replace(/\/?$/, '/')))
      .sort((a, b) => b.path.length - a.path.length);
    const others = given
      .split(';')
      .map((pair) => pair.trim())
      .filter((pair) => pair && !own.some(({ name }) => pair.startsWith(`${name}=`)));
    return [
      ...own.filter(({ expires }) => expires > Date.now()).map(({ name, value }) => `${name}=${value}`),
      ...others,
    ].join('; ');
  }
}
