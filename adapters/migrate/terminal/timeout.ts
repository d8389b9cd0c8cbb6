// Validates the request timeout, for both the `timeout` option and the `--timeout` flag.
import { badArgument } from '../../../src/internal';

/** The longest delay of a timer. Node fires a longer one at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** How long each side has for a request. */
export function checkTimeout(timeout = 5000): number {
  if (timeout > 0) return Math.min(Math.ceil(timeout), LONGEST_TIMER_MS);
  throw badArgument('compare', '"timeout" must be a positive number of milliseconds.');
}

/** The time limit that the text of `--timeout` gives. */
export function timeoutFlag(text: string | undefined): number {
  return checkTimeout(text === undefined ? undefined : Number(text));
}
