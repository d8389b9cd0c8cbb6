// Handling of promises and ticks, so that no rejection goes unhandled and no fake timer holds a request.
import { scheduler } from 'node:timers/promises';

/** A listener for an error that nobody needs. */
export function ignore(): void {}

/** Marks a promise that may never be awaited, such as one handed to an action, so that its rejection can't crash the process. */
export function markAsHandled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}

/** Whether a value is to be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** The result of an option's function. A promise is truthy and has no keys, so it would turn a flag on in silence. */
export function requireSync<T>(value: T, option: string): T {
  if (!isThenable(value)) return value;
  void markAsHandled(Promise.resolve(value));
  throw new TypeError(`The "${option}" option returned a promise. Do async work in middleware before the mount`);
}

/** Calls back on the next turn of the event loop. Fake timers replace `setImmediate`, in `node:timers` too, but not this. */
export function nextTurn(callback: () => void): void {
  void scheduler.yield().then(callback);
}
