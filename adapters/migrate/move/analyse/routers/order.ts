// Express runs the first route that takes a request, and Arbor the most specific.

/** A route for one path. */
export interface Endpoint {
  method: string;
  path: string;
}

// Case and a trailing slash are left out, which finds more overlaps than a strict router has, and never fewer.
const segmentsOf = ({ path }: Endpoint): string[] => path.toLowerCase().split('/').filter(Boolean);
const isParam = (segment: string): boolean => segment.startsWith(':');

/** Whether some request is for both. */
export function overlap(one: Endpoint, other: Endpoint): boolean {
  const [a, b] = [one, other].map(segmentsOf);
  return (
    one.method === other.method &&
    a.length === b.length &&
    a.every((each, at) => each === b[at] || isParam(each) || isParam(b[at]))
  );
}

/** Whether one mount would try two routes in their order. `hasCallbacks` says if `router.param` may skip the earlier. */
export function keepOrder(earlier: Endpoint, later: Endpoint, hasCallbacks: boolean): boolean {
  const [a, b] = [earlier, later].map(segmentsOf);
  // HEAD runs the callbacks of a route for any method, in the order of the stack.
  const isMet = overlap(earlier, hasCallbacks ? { ...later, method: earlier.method } : later);
  const at = a.findIndex((each, index) => isParam(each) !== isParam(b[index] ?? ''));
  if (!isMet) return true;
  if (earlier.method !== later.method) return at === -1 || !isParam(a[at]);
  return at !== -1 && !isParam(a[at]) && !(hasCallbacks && a.some(isParam));
}

/** Whether every request for the later is for the earlier too, on a router with any options. */
export function covers(earlier: Endpoint, later: Endpoint): boolean {
  const [a, b] = [earlier, later].map(({ path }) => path.split('/'));
  return (
    earlier.method === later.method &&
    a.length === b.length &&
    a.every((each, at) => each === b[at] || (isParam(each) && b[at] !== ''))
  );
}
