// The public option and result types of `compare`.
import type { InjectOptions } from '../../../src/index';

/** One thing that a client could notice. A value that one side lacks is `undefined`. */
export interface Difference {
  /** `response` says that a side gave no whole answer, and `request` that only one recording has it. */
  kind: 'status' | 'header' | 'json' | 'body' | 'response' | 'request';
  /** The header's name, a JSON path such as `$.items[0].id`, or else the kind again. */
  path: string;
  /** The old side's value. */
  before: unknown;
  /** The new side's value. */
  after: unknown;
}

/** The outcome for one request. */
export interface CompareResult {
  /** What was sent. */
  request: InjectOptions;
  /** Whether both sides gave the same answer, and that proves something. */
  same: boolean;
  /** Empty if no client could tell the answers apart. */
  differences: Difference[];
  /** Whose code answered on the new side. A handler in `expressBranch` counts as the host, and an action that passes the request on as Arbor. It is `unknown` for a URL and for a skipped request. */
  servedBy: 'arbor' | 'host' | 'unknown';
  /** From the command: the method and url of the Arbor route that served it. */
  route?: string;
  /** From recordings: the test that sent it. */
  test?: string;
  /** From the command: why two equal answers prove nothing. */
  unproven?: string;
  /** From the command: whether it was not sent, being a write to a URL. */
  skipped?: boolean;
  /** From the command: where it differs only as the old runs do among themselves, with `--baseline`. */
  noise?: Pick<Difference, 'kind' | 'path'>[];
}

/** What `compare` found. */
export interface CompareReport {
  /** Whether no answer differed. Under `--strict`, nothing was unproven, skipped or unreached either. */
  ok: boolean;
  /** One for each request. */
  results: CompareResult[];
  /** The after side's Arbor routes that no request reached: untested, or shadowed by an older route. Urls lack the mount path. */
  unreached: { method: string; url: string }[];
}

/** The options of `compare`. */
export interface CompareOptions {
  /** Headers to leave out, in any case. */
  ignoreHeaders?: readonly string[];
  /** JSON paths to leave out, such as `id`, `items[*].createdAt` or `**.updatedAt`. */
  ignorePaths?: readonly string[];
  /** How long each side has for each request, in milliseconds. No answer in time is a difference, even on both sides. Default: 5000. */
  timeout?: number;
  /** Called after each request. */
  onResult?(result: CompareResult, index: number): void;
}
