import type { ServerResponse } from 'node:http';
import type { Bundle } from '../model/bundle';

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';

// The cors package refuses an origin by setting `Vary: Origin` and no more. A "*" of ours would undo that.
function variesByOrigin(res: ServerResponse): boolean {
  return /(?:^|,)\s*origin\s*(?:,|$)/i.test(String(res.getHeader('Vary') ?? ''));
}

/** Allows every origin unless the host has decided, and says whether it did. */
export function allowAnyOrigin(res: ServerResponse): boolean {
  if (res.hasHeader(ALLOW_ORIGIN) || variesByOrigin(res)) return false;
  res.setHeader(ALLOW_ORIGIN, '*');
  return true;
}

/** Takes back `allowAnyOrigin`. */
export function withdrawAnyOrigin(res: ServerResponse): void {
  if (!res.headersSent && res.getHeader(ALLOW_ORIGIN) === '*') res.removeHeader(ALLOW_ORIGIN);
}

/** The defaults of an OPTIONS route, which its actions may change. */
export function preparePreflight({ req, res, methods }: Bundle): void {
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
