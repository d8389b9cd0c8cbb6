import type { IncomingMessage, ServerResponse } from 'node:http';
import { basename, dirname } from 'node:path';
import send from 'send';
import { Ex } from '../errors/ex';
import { invalidStatus, rememberHead } from '../http/head';
import { fileError } from './find-file';

type SendError = Error & { status: number; headers?: Record<string, string> };

/** Sends a file that the caller has approved, and resolves when the response closes. */
export function streamFile(
  req: IncomingMessage,
  res: ServerResponse,
  path: string,
  contentType: string | undefined,
): Promise<void> {
  return new Promise((resolve, reject) => {
    if (res.destroyed) return resolve();
    const invalid = invalidStatus(res);
    if (invalid) return reject(invalid);
    res.once('close', resolve);
    const restoreHead = rememberHead(res);

    send(req, encodeURIComponent(basename(path)), { root: dirname(path), index: false, dotfiles: 'allow' })
      // The file decides its type, not a branch's action that set one for its pages.
      .on('headers', () =>
        contentType ? res.setHeader('Content-Type', contentType) : res.removeHeader('Content-Type'),
      )
      .on('error', (error: SendError) => {
        // The error handler is chosen by the type that the actions set, and its answer must not be cached as the file.
        restoreHead(['Content-Type', 'Cache-Control', 'Accept-Ranges']);
        reject(
          'code' in error ? fileError(error) : Object.assign(Ex.StatusCode(error.status), { headers: error.headers }),
        );
      })
      .pipe(res);
  });
}
