// Handling of promises and ticks, so that no rejection goes unhandled and no fake timer holds a request.
import { scheduler } from 'node:timers/promises';

/** Does nothing. Use it as the listener for an error that can be ignored. */
export function ignore(): void {}

/** Keeps a promise that may never be awaited, such as one given to an action, from crashing the process. */
export function markAsHandled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}

/** Whether a value is to be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Rejects a promise from an option's callback. Being truthy and keyless, it would silently turn a flag on. */
export function requireSync<T>(value: T, option: string): T {
  if (!isThenable(value)) return value;
  void markAsHandled(Promise.resolve(value));
  throw new TypeError(`The "${option}" option returned a promise. Do async work in middleware before the mount`);
}

/** Like `setImmediate`, but unaffected by fake timers, which replace that function even in `node:timers`. */
export function nextTurn(callback: () => void): void {
  void scheduler.yield().then(callback);
}
