import type { IncomingMessage, ServerResponse } from 'node:http';
import { onFirstUse } from './on-first-use';

const etag = onFirstUse<typeof import('etag')>(() => require('etag'));
const fresh = onFirstUse<typeof import('fresh')>(() => require('fresh'));

/** Weak, like Express's default, so that the tags in clients' caches still match after the move. */
export function weakEtag(body: string | Buffer): string {
  return etag()(body, { weak: true });
}

/** Tags a response, and makes it a 304 if the client has it already. */
export function applyEtag(body: string | Buffer, req: IncomingMessage, res: ServerResponse): void {
  if (!res.hasHeader('ETag')) res.setHeader('ETag', weakEtag(body));
  const cacheable = (req.method === 'GET' || req.method === 'HEAD') && res.statusCode >= 200 && res.statusCode < 300;
  const validators = { etag: res.getHeader('ETag'), 'last-modified': res.getHeader('Last-Modified') };
  if (cacheable && fresh()(req.headers, validators)) res.statusCode = 304;
}
