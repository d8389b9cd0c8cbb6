function ignore(): void {}

/** Marks a promise that we hand to an action. If the action never awaits it, a client's bad request must still not crash the process. */
export function mayGoUnawaited<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}
