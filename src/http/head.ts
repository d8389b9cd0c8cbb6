// The status and headers of a response that has not left yet.
import type { ServerResponse } from 'node:http';

/** Gives a response an earlier status again, and the headers of these names, or else all. */
export type RestoreHeaders = (names?: string[]) => void;

/** Notes the status and headers, so that work which fails or is given up can be undone. */
export function saveHeaders(res: ServerResponse): RestoreHeaders {
  const { statusCode } = res;
  const headers = res.getHeaders();
  // `appendHeader` adds to this list in place.
  if (Array.isArray(headers['set-cookie'])) headers['set-cookie'] = [...headers['set-cookie']];
  return (names) => {
    if (res.headersSent) return;
    res.statusCode = statusCode;
    for (const name of names ?? [...res.getHeaderNames(), ...Object.keys(headers)]) {
      const value = headers[name.toLowerCase()];
      if (value === undefined) removeHeaders(res, [name]);
      else if (String(value) !== String(res.getHeader(name))) res.setHeader(name, value);
    }
  };
}

/** Removes those that are there. To remove a framing header that isn't would stop Node from adding its own. */
export function removeHeaders(res: ServerResponse, names: readonly string[]): void {
  for (const name of names) if (res.hasHeader(name)) res.removeHeader(name);
}

/** Sets the reason phrase. HTTP/2 has none, and warns of any use of it. */
export function setStatusMessage(res: ServerResponse, phrase: string): void {
  if (res.req?.httpVersionMajor !== 2) res.statusMessage = phrase;
}

/** The error that Node would throw for an invalid status at the first write, which for a stream is where nothing can catch it. */
export function invalidStatus({ statusCode }: ServerResponse): RangeError | undefined {
  return statusCode >= 100 && statusCode <= 999 ? undefined : new RangeError(`Invalid status code: ${statusCode}`);
}

/** The status, if any code has set one. Node's default of 200 is on the prototype. */
export function statusSetOn(res: ServerResponse): number | undefined {
  return res.statusCode !== 200 || Object.hasOwn(res, 'statusCode') ? res.statusCode : undefined;
}
