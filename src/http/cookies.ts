import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize, type SerializeOptions } from 'cookie';
import { sign, unsign } from 'cookie-signature';
import { shown } from '../errors/setup-error';
import { ownText } from './encode-text';
import { tryDecodeUri } from './request-url';

/** The attributes of a cookie. */
export interface CookieOptions {
  /** In seconds. Express's `res.cookie` takes milliseconds. */
  maxAge?: number | null;
  /** Without this or `maxAge`, the cookie lasts for the browser's session. `null`, `false` and 0 count as unset. */
  expires?: Date | string | number | false | null;
  domain?: string;
  /** Default: `/`. */
  path?: string;
  /** Default: `true` where browsers require it, as for `sameSite: 'None'` and `partitioned`. */
  secure?: boolean;
  httpOnly?: boolean;
  partitioned?: boolean;
  priority?: 'Low' | 'Medium' | 'High' | 'low' | 'medium' | 'high';
  sameSite?: 'Strict' | 'Lax' | 'None' | 'strict' | 'lax' | 'none' | boolean;
  /** Signs with the `cookieSecret` option, or else with cookie-parser's secret. The format is cookie-parser's. */
  signed?: boolean;
}

/** Reads the cookies of a request, and sets cookies on its response. */
export interface Cookies {
  /** A cookie's value, including this request's changes. With `signed`, a bad signature gives `undefined`. */
  get(name: string, options?: Pick<CookieOptions, 'signed'>): string | undefined;
  /** Adds a Set-Cookie header, and keeps any that are already set. */
  set(name: string, value: string, options?: CookieOptions): void;
  /** Expires a cookie. `path` and `domain` must be those it was set with. */
  remove(name: string, options?: Omit<CookieOptions, 'maxAge' | 'expires' | 'signed'>): void;
}

// 400 days, in seconds.
const MAX_AGE_LIMIT = 400 * 86_400;

/** What the cookies of one mount need. */
export interface CookieSource {
  req: IncomingMessage & { secret?: string; signedCookies?: Record<string, unknown> };
  res: ServerResponse;
  /** The cookies that any mount has set or removed for this request. */
  changed: Map<string, string | undefined>;
  /** The signing secrets, newest first. */
  secret: string | readonly string[] | undefined;
  /** Called for a `maxAge` that is longer than browsers allow. */
  onLongLife(name: string, maxAge: number): void;
}

/** Creates the bundle's `cookies`. The Cookie header is parsed on first use. */
export function createCookies({ req, res, changed, secret, onLongLife }: CookieSource): Cookies {
  let sent: Record<string, string | undefined> | undefined;
  function secrets(): string[] {
    const given = secret ?? req.secret;
    if (given) return [given].flat();
    throw new Error('Signed cookies need a secret: pass the cookieSecret option, or run cookieParser(secret) first');
  }

  return {
    get(name, options) {
      const isChanged = changed.has(name);
      const value = isChanged ? changed.get(name) : (sent ??= parse(req.headers.cookie ?? '', { decode }))[name];
      if (!options?.signed) return value;
      const accepted = secrets();
      if (!value?.startsWith('s:')) return undefined;
      // cookie-parser puts only its first secret in `req.secret`, but has verified with the older ones too.
      const parsed = !secret && !isChanged && req.signedCookies?.[name];
      const isValid = parsed || parsed === '' || accepted.some((each) => unsign(value.slice(2), each) !== false);
      return isValid ? value.slice(2, value.lastIndexOf('.')) : undefined;
    },
    set(name, value, options = {}) {
      // A number, or an id with its own `toString`, has always been accepted and converted to a string.
      if (value == null || typeof value === 'function' || ownText(value) === undefined) {
        throw new TypeError(
          `The cookie ${shown(name)} needs a string, not ${shown(value)}. Use JSON.stringify, or remove()`,
        );
      }
      const text = options.signed ? `s:${sign(String(value), secrets()[0])}` : String(value);
      appendSetCookie(res, name, text, options);
      if (Number(options.maxAge) > MAX_AGE_LIMIT) onLongLife(name, Number(options.maxAge));
      changed.set(name, text);
    },
    remove(name, options) {
      appendSetCookie(res, name, '', { ...options, maxAge: 0, expires: new Date(0) });
      changed.set(name, undefined);
    },
  };
}

// A value may be sent in quotes, which aren't part of it.
function decode(sent: string): string {
  const value = /^"(.*)"$/s.exec(sent)?.[1] ?? sent;
  return tryDecodeUri(value) ?? value;
}

function appendSetCookie(res: ServerResponse, name: string, value: string, options: CookieOptions): void {
  const { maxAge, expires, path, sameSite, partitioned } = options;
  // Browsers drop each of these unless it is Secure.
  const needsSecure = partitioned || /^none$/i.test(String(sameSite)) || /^__(?:secure|host)-/i.test(name);
  const header = serialize(name, value, {
    ...(options as SerializeOptions),
    path: path ?? '/',
    secure: options.secure ?? needsSecure,
    maxAge: maxAge == null ? undefined : Math.floor(maxAge),
    expires: expires ? new Date(expires) : undefined,
  });
  res.setHeader('Set-Cookie', [res.getHeader('Set-Cookie') ?? [], header].flat().map(String));
}
