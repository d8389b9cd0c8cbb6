// Wraps the `send` package, which handles ranges and caching as it does for Express, in a promise.
import send from 'send';
import { Ex } from '../errors/ex';
import { invalidStatus, saveHeaders } from '../http/head';
import type { HttpPair } from '../http/send-body';
import { fileError } from './find-file';

type SendError = NodeJS.ErrnoException & { status: number; headers?: Record<string, string> };

/** The options of `send`, and headers to set once the file is found. An `undefined` header is removed. */
export type FileOptions = send.SendOptions & { headers?: Record<string, unknown> };

/** Sends a file by its percent-encoded path, and resolves when the response closes. */
export function streamFile({ req, res }: HttpPair, path: string, options: FileOptions): Promise<void> {
  return new Promise((resolve, reject) => {
    if (res.destroyed) return resolve();
    const invalid = invalidStatus(res);
    if (invalid) return reject(invalid);
    res.once('close', resolve);
    const restoreHeaders = saveHeaders(res);

    send(req, path, options)
      .on('directory', () => reject(Ex.NotFound()))
      .on('headers', () => {
        for (const [name, value] of Object.entries(options.headers ?? {})) {
          if (value === undefined) res.removeHeader(name);
          else res.setHeader(name, value as string);
        }
      })
      .on('error', (error: SendError) => {
        // The actions' Content-Type selects the error handler, whose response must not be cached like the file.
        restoreHeaders(['Content-Type', 'Cache-Control', 'Accept-Ranges']);
        reject(error.code ? fileError(error) : Object.assign(Ex.StatusCode(error.status), { headers: error.headers }));
      })
      .pipe(res);
  });
}
