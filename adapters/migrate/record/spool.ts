// What each recorded process writes as it goes, since a test runner may kill it at any moment.

/** The variable that names the folder for these files. */
export const SPOOL_VARIABLE = 'ARBOR_EXPRESS_RECORD';

/** The most that is kept of one request's body. */
export const MAX_BODY_MIB = 16;

/** All that is known of one request. Each line of a file has an `id` and some of the rest. */
export interface Spooled {
  id: number;
  /** Nanoseconds on the machine's monotonic clock, which orders the requests of all processes. */
  order: string;
  startedAt: number;
  method: string;
  target: string;
  isSecure: boolean;
  httpVersion: string;
  rawHeaders: string[];
  /** Set once the whole body has arrived. */
  bodySize?: number;
  /** In base64. */
  body?: string;
  /** The status line and headers, as they were sent. */
  responseHead?: string;
  milliseconds?: number;
}
