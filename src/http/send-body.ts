// Ends a response with a body that is in memory, with its length, and its ETag where one is wanted.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { onFirstUse } from './on-first-use';

const entityTag = onFirstUse<typeof import('etag')>(() => require('etag'));
const fresh = onFirstUse<typeof import('fresh')>(() => require('fresh'));

/** A request and its response. */
export type HttpPair = { req: IncomingMessage; res: ServerResponse & { flush?(): void } };

/** Where a value is sent, and how. */
export interface Output extends HttpPair {
  /** Whether a plain value is sent through Express's methods, as a `Reply` is. */
  prefersExpress: boolean;
  etag: boolean | undefined;
  /** The request's number, from `OpenRequest`. */
  request: number;
  /** Starts watching the response. A stream needs this, because it can fail after its sender has returned. */
  watcher: { watch(): void };
}

/** Ends a response with a whole body, or without it where the method or status allows none. */
export function sendBody(body: string | Buffer, { req, res, etag }: Output): void {
  if (res.headersSent) return void res.end(body);
  if (etag) applyEtag(body, req, res);

  const { statusCode } = res;
  if (statusCode === 204 || statusCode === 304) {
    for (const name of ['Content-Type', 'Content-Length', 'Transfer-Encoding']) res.removeHeader(name);
    return void res.end();
  }
  if (statusCode === 205) {
    res.removeHeader('Transfer-Encoding');
    return void res.setHeader('Content-Length', 0).end();
  }
  // Node would set the length too, but not for HEAD, nor behind middleware that writes the headers early.
  if (!res.hasHeader('transfer-encoding')) res.setHeader('Content-Length', Buffer.byteLength(body));
  res.end(req.method === 'HEAD' ? undefined : body);
}

/** A weak ETag, like Express's default, so that the tags in clients' caches still match after a migration. */
export function weakEtag(body: string | Buffer): string {
  return entityTag()(body, { weak: true });
}

/** Sets the ETag, and changes the status to 304 if the client's cached copy is fresh. */
function applyEtag(body: string | Buffer, req: IncomingMessage, res: ServerResponse): void {
  if (!res.hasHeader('ETag')) res.setHeader('ETag', weakEtag(body));
  const cacheable = (req.method === 'GET' || req.method === 'HEAD') && res.statusCode >= 200 && res.statusCode < 300;
  const validators = { etag: res.getHeader('ETag'), 'last-modified': res.getHeader('Last-Modified') };
  if (cacheable && fresh()(req.headers, validators)) res.statusCode = 304;
}
