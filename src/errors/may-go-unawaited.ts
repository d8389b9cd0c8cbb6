function ignore(): void {}

/** Marks a promise that may never be awaited, such as one handed to an action, so that its rejection can't crash the process. */
export function mayGoUnawaited<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}

/** Whether a value is to be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
