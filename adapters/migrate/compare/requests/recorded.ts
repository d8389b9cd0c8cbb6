// The types of requests that were read from a file for replay.
import type { InjectOptions } from '../../../../src/index';

/** A request, and what its recording says of the answer. */
export interface Recorded {
  request: InjectOptions;
  status?: number;
  location?: string;
  /** The answer's Set-Cookie headers, in a recording that is known to hold every cookie. */
  setCookies?: string[];
  /** Whether the recording lacks some of the request's body. */
  lacksBody?: boolean;
}

/** Requests, and what the user should know about how they were read. */
export interface RequestList {
  recorded: Recorded[];
  notes: string[];
  /** Each request that is left out, with the cause. */
  skipped: string[];
}

/** Thrown for a request that can't be sent as it was recorded. The message says why. */
export class Unsendable extends Error {}
