import { scheduler } from 'node:timers/promises';

/** Calls back on the next turn of the event loop. Fake timers replace `setImmediate`, in `node:timers` too, but not this. */
export function nextTurn(callback: () => void): void {
  void scheduler.yield().then(callback);
}
