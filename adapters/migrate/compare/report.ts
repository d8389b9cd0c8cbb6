import type { InjectOptions } from '../../../src/index';

/** One thing that a client could notice. A value that one side lacks is `undefined`. */
export interface Difference {
  /** `response` says that a side gave no whole answer, and `request` that only one recording has it. */
  kind: 'status' | 'header' | 'json' | 'body' | 'response' | 'request';
  /** The header's name, a JSON path such as `$.items[0].id`, or else the kind again. */
  path: string;
  before: unknown;
  after: unknown;
}

/** The outcome for one request. */
export interface CompareResult {
  request: InjectOptions;
  /** Whether both sides gave the same answer, and that proves something. */
  same: boolean;
  differences: Difference[];
  /** Whose code answered on the after side. A handler in `expressBranch` counts as the host. Of a URL the command can't know. */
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
  /** Whether every answer was the same. */
  ok: boolean;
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
  /** How long each side has for each request, in milliseconds. Default: 5000. */
  timeout?: number;
  /** Called after each request. */
  onResult?(result: CompareResult, index: number): void;
}
