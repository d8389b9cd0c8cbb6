// Checks that a branch keeps the routing order. Express runs the first matching route, and Arbor the most specific.
import { memoized } from '../../../lists/memoized';

/** What decides which requests a route takes. */
export interface Endpoints {
  method: string;
  paths: string[];
}

// Case and a trailing slash are left out, which finds more overlaps than a strict router has, and never fewer.
const segmentsOf = memoized((path: string) => path.toLowerCase().split('/').filter(Boolean), new Map());
const isParam = (segment: string): boolean => segment.startsWith(':');

/** Whether any url matches both paths. */
export function overlap(one: string, other: string): boolean {
  const [a, b] = [segmentsOf(one), segmentsOf(other)];
  return a.length === b.length && a.every((each, at) => each === b[at] || isParam(each) || isParam(b[at]));
}

/** Whether one mount keeps two routes in order. `hasCallbacks` says that `router.param` may skip the earlier. */
export function keepOrder(earlier: Endpoints, later: Endpoints, hasCallbacks: boolean): boolean {
  function isKept(a: string[], b: string[]): boolean {
    const at = a.findIndex((each, index) => isParam(each) !== isParam(b[index]));
    // HEAD runs the callbacks of a route for any method, in the order of the stack.
    if (earlier.method !== later.method) return !hasCallbacks || at === -1 || !isParam(a[at]);
    return at !== -1 && !isParam(a[at]) && !(hasCallbacks && a.some(isParam));
  }
  return earlier.paths.every((path) =>
    later.paths.every((other) => !overlap(path, other) || isKept(segmentsOf(path), segmentsOf(other))),
  );
}

/** Whether a route matches every request for a path, whatever the router's options. */
export function covers(earlier: Endpoints, method: string, path: string): boolean {
  function isCovered(own: string): boolean {
    const [a, b] = [own.split('/'), path.split('/')];
    return a.length === b.length && a.every((each, at) => each === b[at] || (isParam(each) && b[at] !== ''));
  }
  return earlier.method === method && earlier.paths.some((own) => overlap(own, path) && isCovered(own));
}
