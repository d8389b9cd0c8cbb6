import { applyEtag } from '../http/etag';
import type { Output } from './output';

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
  // Node would count it too, but not for HEAD, nor behind middleware that writes the headers early.
  if (!res.hasHeader('transfer-encoding')) res.setHeader('Content-Length', Buffer.byteLength(body));
  res.end(req.method === 'HEAD' ? undefined : body);
}
