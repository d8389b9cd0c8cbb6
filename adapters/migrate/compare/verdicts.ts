// The types that the three modes of `compare` share: recordings, `--requests` and `--guests`.
import type { CompareOptions, CompareResult } from './report';
import type { Unreached } from '../app/side';

/** The flags of the command. */
export interface Flags extends Pick<CompareOptions, 'ignoreHeaders' | 'ignorePaths'> {
  requests?: string;
  timeout?: string;
  writes?: boolean;
  origin?: string[];
}

/** What a comparison found, with its secrets still in it. */
export interface Verdicts {
  results: CompareResult[];
  unreached: Unreached[];
  /** Other reasons for which it proves less than it seems to. Each fails `--strict`. */
  doubts: string[];
  /** Whether Arbor may be on a side that can't be seen into. */
  mayLackArbor?: boolean;
}
