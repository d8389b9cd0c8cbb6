import { segmentEnd } from './path';
import type { Pattern } from './pattern';

/** The method of a route that takes every method. */
export const ALL = 'ALL';

/** The two settings of `express.Router()` that change what matches. Both are off by default, as on Express. */
export interface MatchSettings {
  caseSensitive?: boolean;
  strict?: boolean;
}

interface Routable {
  method: string;
  pattern: Pattern;
  autoHead?: boolean;
  expressBranch?: object;
}

/** The routes that share one pattern. Routes for `ALL` come last. */
type Slot<R> = R[];

interface Node<R> {
  literals?: Map<string, Node<R>>;
  param?: Node<R>;
  exact?: Slot<R>;
  wild?: Slot<R>;
}

/** A trie of routes by path segment, so that matching doesn't slow down as routes are added. */
export class RouteTree<R extends Routable = Routable> {
  private readonly root: Node<R> = {};

  constructor(private readonly settings: MatchSettings) {}

  /**
   * Adds a route. If an earlier route has the same method and pattern, returns the earlier route, and adds the new one
   * only if both are `expressBranch`es.
   */
  add(route: R): R | undefined {
    const { segments, wild, trailingSlash } = route.pattern;
    let node = this.root;
    for (const { text, isParam } of segments) node = isParam ? (node.param ??= {}) : this.literal(node, text);
    if (trailingSlash && this.settings.strict) node = this.literal(node, '');

    const slot = wild ? (node.wild ??= []) : (node.exact ??= []);
    const earlier = slot.findLast(({ method }) => method === route.method);
    if (earlier && !(earlier.expressBranch && route.expressBranch)) return earlier;
    slot.splice(route.method === ALL ? slot.length : slot.filter(({ method }) => method !== ALL).length, 0, route);
    return earlier;
  }

  /** The route that answers a request, as if there were only those that `isOpen` allows. */
  find(method: string, path: string, isOpen?: (route: R) => boolean): R | undefined {
    const fits = (route: R): boolean => (route.method === method || route.method === ALL) && (!isOpen || isOpen(route));
    const route = this.search(path, (slot) => slot.find(fits));
    if (method !== 'HEAD' || route?.method === 'HEAD') return route;
    const fallback = this.find('GET', path, isOpen);
    return fallback?.method === 'GET' && fallback.autoHead ? fallback : route;
  }

  /** Every route whose pattern matches, whatever its method. */
  matching(path: string): R[] {
    const routes: R[] = [];
    this.search(path, (slot) => void routes.push(...slot));
    return routes;
  }

  /** The methods that have a route of their own at a path. */
  methods(path: string, routes: R[] = this.matching(path)): string[] {
    const methods = new Set<string>();
    for (const { method } of routes) {
      if (method !== ALL) methods.add(method);
      if (method === 'GET' && this.find('HEAD', path)?.method === 'GET') methods.add('HEAD');
    }
    return [...methods];
  }

  /** Every route, most specific first. */
  list({ exact = [], literals, param, wild = [] }: Node<R> = this.root): R[] {
    const children = [...(literals?.keys() ?? [])].sort().map((key) => literals!.get(key)!);
    if (param) children.push(param);
    return [...exact, ...children.flatMap((child) => this.list(child)), ...wild];
  }

  private literal(parent: Node<R>, text: string): Node<R> {
    const key = this.key(text);
    parent.literals ??= new Map();
    let node = parent.literals.get(key);
    if (!node) parent.literals.set(key, (node = {}));
    return node;
  }

  private key(segment: string): string {
    const key = this.settings.caseSensitive ? segment : segment.toLowerCase();
    // The Kelvin sign lowercases to "k", which Express's case-insensitive patterns don't accept for it.
    return key !== segment && segment.includes('\u212a') ? segment : key;
  }

  /** Calls `pick` for each slot that matches, most specific first, until `pick` returns a route. */
  private search(path: string, pick: (slot: Slot<R>) => R | undefined, node = this.root, at = 0): R | undefined {
    if (at === 0 && path[0] !== '/') return undefined;
    const left = path.length - at;
    const atEnd = left === 0 || (left === 1 && (at === 0 || !this.settings.strict));
    let route = atEnd && node.exact ? pick(node.exact) : undefined;

    if (!route && left > 0) {
      const end = segmentEnd(path, at);
      // An empty segment is only ever the trailing slash of a strict route.
      const child = node.literals?.get(this.key(path.slice(at + 1, end)));
      if (child) route = this.search(path, pick, child, end);
      if (!route && node.param && end > at + 1) route = this.search(path, pick, node.param, end);
    }
    return route ?? (node.wild && pick(node.wild));
  }
}
