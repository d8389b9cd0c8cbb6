import type { IncomingMessage } from 'node:http';
import { parse } from 'node:querystring';
import type { TLSSocket } from 'node:tls';
import { URL as NodeUrl } from 'node:url';

/** A parsed query string. Values may be nested if the host's query parser nests them. */
export interface Query {
  [name: string]: undefined | string | Query | (string | Query)[];
}

const ABSOLUTE_FORM = /^[a-z][a-z\d+.-]*:\/\/[^/?#\\]*/i;

/** Builds a request's URL from its request target. Never throws: a malformed Host header becomes `localhost`. */
export function requestUrl(req: IncomingMessage & { protocol?: string }, target: string, forwardedHost?: string): URL {
  const secure = req.protocol ? req.protocol.toLowerCase() === 'https' : (req.socket as TLSSocket | null)?.encrypted;
  const scheme = secure ? 'https://' : 'http://';
  const host = forwardedHost ?? req.headers.host ?? String(req.headers[':authority'] ?? '');
  const rest = target.replace(ABSOLUTE_FORM, '');
  // Joined as text: resolving "//other.example/" against a base would change the host.
  const path = rest.startsWith('/') ? rest : `/${rest}`;
  // Express answers a request with a malformed host, so Arbor does too. The global `URL` of jsdom may lack `canParse`.
  const isValid = /^[^\s/\\?#@]+$/.test(host) && NodeUrl.canParse(scheme + host);
  return new URL(scheme + (isValid ? host : 'localhost') + path);
}

/** The query string of a request, with repeated names as arrays. */
export function flatQuery({ url = '' }: IncomingMessage): Query {
  return parse(/^[^?#]*\?([^#]*)/.exec(url)?.[1] ?? '', '&', '=', { maxKeys: 0 });
}

/** Decodes percent-escapes, or returns `undefined` if one is malformed. */
export function tryDecodeUri(text: string): string | undefined {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    return undefined;
  }
}
