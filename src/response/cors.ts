import type { IncomingMessage, ServerResponse } from 'node:http';
import { define } from '../errors/define';
import type { Bundle } from '../model/bundle';

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';

/**
 * Opens a response to every origin, unless someone has decided already, or middleware goes on to decide. CORS middleware
 * refuses an origin by setting no header, which would leave our "*" in place. The one sign of it is that it reads the
 * request's Origin, so the "*" is taken back when middleware does that.
 */
export function allowAnyOrigin({ headers }: IncomingMessage, res: ServerResponse, isInMiddleware: () => boolean): void {
  if (res.hasHeader(ALLOW_ORIGIN) || /(?:^|,)\s*origin\s*(?:,|$)/i.test(String(res.getHeader('Vary') ?? ''))) return;
  res.setHeader(ALLOW_ORIGIN, '*');
  const { origin } = headers;
  const set = (value: unknown): void => define(headers, 'origin', value, value !== undefined);
  const get = (): unknown => {
    if (!isInMiddleware()) return origin;
    if (!res.headersSent && res.getHeader(ALLOW_ORIGIN) === '*') res.removeHeader(ALLOW_ORIGIN);
    set(origin);
    return origin;
  };
  Object.defineProperty(headers, 'origin', { get, set, enumerable: origin !== undefined, configurable: true });
}

/** Gives an answer to OPTIONS its default headers and status. */
export function preparePreflight({ req, res, methods }: Pick<Bundle, 'req' | 'res' | 'methods'>): void {
  const list = methods.join(', ');
  const headers = {
    Allow: list,
    Valid: list,
    'Access-Control-Allow-Methods': list,
    'Access-Control-Allow-Headers': req.headers['access-control-request-headers'],
  };
  for (const [name, value] of Object.entries(headers)) {
    if (value && !res.hasHeader(name)) res.setHeader(name, value);
  }
  if (res.statusCode === 200) res.statusCode = 204;
}
