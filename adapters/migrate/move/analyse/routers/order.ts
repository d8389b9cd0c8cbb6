// Checks that a branch keeps the routing order. Express runs the first matching route, and Arbor the most specific.

/** A route for one path. */
export interface Endpoint {
  method: string;
  path: string;
}

// Case and a trailing slash are left out, which finds more overlaps than a strict router has, and never fewer.
const segmentsOf = ({ path }: Pick<Endpoint, 'path'>): string[] => path.toLowerCase().split('/').filter(Boolean);
const isParam = (segment: string): boolean => segment.startsWith(':');

/** Whether any request matches both routes. */
export function overlap(one: Endpoint, other: Endpoint): boolean {
  const [a, b] = [one, other].map(segmentsOf);
  return (
    one.method === other.method &&
    a.length === b.length &&
    a.every((each, at) => each === b[at] || isParam(each) || isParam(b[at]))
  );
}

/** Whether one mount keeps two routes in order. `hasCallbacks` says that `router.param` may skip the earlier. */
export function keepOrder(earlier: Endpoint, later: Endpoint, hasCallbacks: boolean): boolean {
  const [a, b] = [earlier, later].map(segmentsOf);
  // HEAD runs the callbacks of a route for any method, in the order of the stack.
  const isMet = overlap(earlier, hasCallbacks ? { ...later, method: earlier.method } : later);
  const at = a.findIndex((each, index) => isParam(each) !== isParam(b[index] ?? ''));
  if (!isMet) return true;
  if (earlier.method !== later.method) return at === -1 || !isParam(a[at]);
  return at !== -1 && !isParam(a[at]) && !(hasCallbacks && a.some(isParam));
}

/** Whether the earlier route matches every request that the later one does, whatever the router's options. */
export function covers(earlier: Endpoint, later: Endpoint): boolean {
  const [a, b] = [earlier, later].map(({ path }) => path.split('/'));
  return (
    earlier.method === later.method &&
    a.length === b.length &&
    a.every((each, at) => each === b[at] || (isParam(each) && b[at] !== ''))
  );
}

class PathNode<Item> {
  readonly literals = new Map<string, PathNode<Item>>();
  param: PathNode<Item> | undefined;
  readonly items: Item[] = [];
}

/** Indexes items by path, so that a route is compared only with those that could match the same request. */
export class PathIndex<Item> {
  private readonly root = new PathNode<Item>();

  add(path: string, item: Item): void {
    let at = this.root;
    for (const text of segmentsOf({ path })) {
      const next = (isParam(text) ? at.param : at.literals.get(text)) ?? new PathNode<Item>();
      if (isParam(text)) at.param = next;
      else at.literals.set(text, next);
      at = next;
    }
    at.items.push(item);
  }

  /** The items whose path overlaps one of these, for any method. */
  near(paths: string[]): Item[] {
    const below = (at: PathNode<Item>, text: string): PathNode<Item>[] =>
      [...(isParam(text) ? at.literals.values() : [at.literals.get(text)]), at.param].filter(
        (each) => each !== undefined,
      );
    const ends = paths.flatMap((path) =>
      segmentsOf({ path }).reduce((all, text) => all.flatMap((at) => below(at, text)), [this.root]),
    );
    return ends.flatMap(({ items }) => items);
  }
}
