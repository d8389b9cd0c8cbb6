import type { ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import { publicError } from '../errors/public-error';
import { removeHeaders, setStatusMessage } from '../http/head';
import type { Bundle } from '../model/bundle';

/** Removes the headers that described a body which will not be sent. */
function removeBodyHeaders(res: ServerResponse): void {
  removeHeaders(res, ['content-length', 'content-encoding', 'transfer-encoding']);
  removeHeaders(res, ['content-range', 'content-disposition', 'etag', 'last-modified']);
  setStatusMessage(res, '');
}

/** Gives a response the status and headers of an error. */
export function prepareForError(res: ServerResponse, ex: ServerEx): void {
  removeBodyHeaders(res);
  res.statusCode = ex.statusCode;
  if (typeof ex.headers !== 'object' || ex.headers === null) return;
  for (const [name, value] of Object.entries(ex.headers)) {
    if (/^(?:content-(?:length|encoding|type)|transfer-encoding)$/i.test(name)) continue;
    try {
      if (name.toLowerCase() === 'set-cookie') res.appendHeader(name, [value].flat().map(String));
      else res.setHeader(name, value);
    } catch {
      // One invalid header must not replace the error that the client needs to see.
    }
  }
}

/** The last resort, when an error handler has failed too. */
export function sendEmpty500(res: ServerResponse): void {
  try {
    removeBodyHeaders(res);
    res.statusCode = 500;
    res.removeHeader('Content-Type');
    res.setHeader('Content-Length', 0);
    res.end();
  } catch {
    res.destroy();
  }
}

/** The error handler of last choice, which sends `{ error: { statusCode, message, cause } }`. */
export function builtInErrorHandler(ex: ServerEx, { res }: Bundle, contentType: string): unknown {
  res.setHeader('Content-Type', contentType);
  return { error: publicError(ex) };
}
