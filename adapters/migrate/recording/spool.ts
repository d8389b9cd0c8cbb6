// The format of a "spool": the temporary files that each recorded process appends to as it runs, since a test runner
// may kill it at any moment. One file has JSON lines, and the other has the bytes of the bodies.

/** The variable that names the folder for these files. */
export const SPOOL_VARIABLE = 'ARBOR_EXPRESS_RECORD';

/** The environment variable that names the folder in which the command was started. */
export const ROOT_VARIABLE = 'ARBOR_EXPRESS_ROOT';

/** The extension of the file that holds the bodies. */
export const BYTES = '.bytes';

/** The most that is kept of one body. */
export const MAX_BODY_MIB = 16;
/** The most bytes that are kept of one body. */
export const MAX_BODY_BYTES = MAX_BODY_MIB * 2 ** 20;

/** Where some bytes are in their file. */
export type ByteRange = [offset: number, length: number];

/** A test. Where the runner is unknown, `file` is the process's script and there is no name. */
export interface TestName {
  file: string;
  name?: string;
}

/**
 * An Arbor route. `site` is the call site of its mount, as `file:line:column`. A `toHandler` may have only a `site`.
 */
export interface MovedRoute {
  site: string;
  method?: string;
  url?: string;
}

/** What was seen of the actions in one call of `toMiddleware`. */
export interface GuardRun {
  site: string;
  hasRun?: boolean;
  /** Whether they have answered a request, or failed it. */
  hasRefused?: boolean;
}

/** The file of a `site`. */
export const fileOf = (site: string): string => site.replace(/:\d+:\d+$/, '');

/** All that is known of one request. Each of its lines has the `id` and some of the rest. */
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
  clientPort?: number;
  test: TestName;
  /** The pieces of the request's body. Lines add to this list. */
  received?: ByteRange[];
  /** Set once the whole body has arrived. */
  bodySize?: number;
  /** The status line and headers, as they were sent. */
  responseHead?: string;
  /** The pieces that followed the response's head on the wire. */
  sent?: ByteRange[];
  isTooLarge?: boolean;
  isEnded?: boolean;
  milliseconds?: number;
  /** The Arbor routes that it entered. Lines add to this list. */
  routes?: MovedRoute[];
  /** The mount path of the last. */
  baseUrl?: string;
  servedBy?: 'arbor' | 'host';
}

/** A line of a spool. It describes a request, the test that sends from a port, a guard, or newly mounted routes. */
export type Line =
  | (Partial<Spooled> & { id: number })
  | { sender: TestName; port: number; order: string }
  | { guard: GuardRun }
  | { mounted: MovedRoute[]; replacedSite?: string };
