import type { ServerResponse } from 'node:http';

/** The error that Node would throw for an invalid status at the first write, which for a stream is where nothing can catch it. */
export function invalidStatus({ statusCode }: ServerResponse): RangeError | undefined {
  return statusCode >= 100 && statusCode <= 999 ? undefined : new RangeError(`Invalid status code: ${statusCode}`);
}
