import type { ServerResponse } from 'node:http';
import type { Bundle } from '../model/bundle';

const ALLOW_ORIGIN = 'Access-Control-Allow-Origin';
const OPENED: unique symbol = Symbol.for('arbor-express.any-origin');

type Response = ServerResponse & { [OPENED]?: boolean };

/** Takes back the default origin, if it still stands. */
export function withdrawAnyOrigin(res: Response): void {
  if (res[OPENED] && !res.headersSent && res.getHeader(ALLOW_ORIGIN) === '*') res.removeHeader(ALLOW_ORIGIN);
}

/** Opens a response to every origin, unless someone has decided already. */
export function allowAnyOrigin(res: Response): void {
  // The cors package refuses an origin by setting `Vary: Origin` and no more. A "*" of ours would undo that.
  if (res.hasHeader(ALLOW_ORIGIN) || /(?:^|,)\s*origin\s*(?:,|$)/i.test(String(res.getHeader('Vary') ?? ''))) return;
  res.setHeader(ALLOW_ORIGIN, '*');
  res[OPENED] = true;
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
