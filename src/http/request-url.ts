import type { IncomingMessage } from 'node:http';
import { parse } from 'node:querystring';
import type { TLSSocket } from 'node:tls';

/** A parsed query string. A parser of the host's may nest it. */
export interface Query {
  [name: string]: undefined | string | Query | (string | Query)[];
}

type HostRequest = IncomingMessage & { protocol?: string; app?: { get?(setting: string): unknown } };

const ABSOLUTE_FORM = /^[a-z][a-z\d+.-]*:\/\/[^/?#\\]*/i;

/** The URL of a request whose target was `target`. It never throws: a bad Host header reads as `localhost`. */
export function requestUrl(req: HostRequest, target: string): URL {
  const secure = req.protocol ? req.protocol.toLowerCase() === 'https' : (req.socket as TLSSocket | null)?.encrypted;
  const scheme = secure ? 'https://' : 'http://';
  const host = forwardedHost(req) ?? req.headers.host ?? String(req.headers[':authority'] ?? '');
  const rest = target.replace(ABSOLUTE_FORM, '');
  // Joined as text: resolving "//other.example/" against a base would change the host.
  const path = rest.startsWith('/') ? rest : `/${rest}`;
  if (/^[^\s/\\?#@]+$/.test(host)) {
    try {
      return new URL(scheme + host + path);
    } catch {
      // Express answers such a request, so Arbor does too.
    }
  }
  return new URL(`${scheme}localhost${path}`);
}

/** The query string of a request, with repeated names as arrays. */
export function flatQuery({ url = '' }: IncomingMessage): Query {
  return parse(/^[^?#]*\?([^#]*)/.exec(url)?.[1] ?? '', '&', '=', { maxKeys: 0 });
}

// Express 4 has no getter for the host with its port.
function forwardedHost(req: HostRequest): string | undefined {
  const header = req.headers['x-forwarded-host'];
  if (typeof header !== 'string' || header === '') return undefined;
  const trust = req.app?.get?.('trust proxy fn');
  return typeof trust === 'function' && trust(req.socket?.remoteAddress, 0) ? header.split(',')[0].trim() : undefined;
}
