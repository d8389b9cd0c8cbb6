// Reads and changes the status and headers of a response before they are sent.
import type { ServerResponse } from 'node:http';

/** Restores the saved status and the named headers, or all headers if no names are given. */
export type RestoreHeaders = (names?: string[]) => void;

/** Saves the status and headers, so that they can be restored after work that fails or is abandoned. */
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

/** Removes the headers that are set. Removing an unset framing header would stop Node from adding its own. */
export function removeHeaders(res: ServerResponse, names: readonly string[]): void {
  for (const name of names) if (res.hasHeader(name)) res.removeHeader(name);
}

/** Sets the reason phrase, except under HTTP/2, which has none and warns when it is used. */
export function setStatusMessage(res: ServerResponse, phrase: string): void {
  if (res.req?.httpVersionMajor !== 2) res.statusMessage = phrase;
}

/** The error for an invalid status. Node throws it at the first write, where a stream's sender can't catch it. */
export function invalidStatus({ statusCode }: ServerResponse): RangeError | undefined {
  return statusCode >= 100 && statusCode <= 999 ? undefined : new RangeError(`Invalid status code: ${statusCode}`);
}

/** The status, if any code has set one. Node's default of 200 is on the prototype. */
export function statusSetOn(res: ServerResponse): number | undefined {
  return res.statusCode !== 200 || Object.hasOwn(res, 'statusCode') ? res.statusCode : undefined;
}
