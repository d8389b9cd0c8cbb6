// Works out which routes and middleware a path would reach. It calls the app's own matchers, and sends no request.
import { callsNext } from './calls-next';
import { pathsFor } from '../app/samples';
import { StopIndex } from '../app/path-shapes';
import { reaches, type Stop } from '../app/walk';

/** A stop's method and path. */
export const label = ({ method, path }: Stop): string => `${method} ${path || '/'}`;
/** Whether a route has moved to Arbor. */
export const isMoved = ({ kind }: Stop): boolean => kind === 'arbor' || kind === 'handler';
/** Whether a route or middleware handles an HTTP method. */
export const covers = (stop: Stop, method: string): boolean =>
  stop.method === method || stop.method === 'ALL' || (stop.method === 'GET' && method === 'HEAD');

/** Whether a stop passes requests on. A route such as `app.get('/admin/:page', requireLogin)` acts as middleware. */
export function isGuard({ kind, method, handlers }: Stop): boolean {
  if (kind !== 'express') return kind === 'middleware';
  return method === 'ALL'
    ? handlers.every((handler) => (handler as () => void).length >= 3)
    : callsNext(handlers.at(-1)) === 'yes';
}

/** The stops of an app, and which of them a request meets. */
export class AppMatcher {
  readonly index: StopIndex;
  readonly order: Map<Stop, number>;
  private readonly samples = new Map<Stop, string[]>();

  constructor(stops: Stop[]) {
    this.index = new StopIndex(stops);
    this.order = new Map(stops.map((stop, at) => [stop, at]));
  }

  pathsFor(stop: Stop): string[] {
    if (!this.samples.has(stop)) this.samples.set(stop, pathsFor(stop));
    return this.samples.get(stop)!;
  }

  /** Whether a stop takes the paths of another, and not just some. */
  takesAllOf(stop: Stop, other: Stop): boolean {
    return this.pathsFor(other).length > 0 && reaches(stop, this.pathsFor(other)[0]);
  }

  /** The stops that a request would meet if none answered. */
  stopsFor(path: string, isMet: (stop: Stop) => boolean): Stop[] {
    const near = this.index.overlapping({ segments: path.split('/').filter(Boolean), isOpen: false });
    const met = [...near]
      .filter((stop) => isMet(stop) && reaches(stop, path))
      .sort((a, b) => this.order.get(a)! - this.order.get(b)!);
    // Under compat, sibling expressBranches run in the order of their declaration.
    const runsFirst = (stop: Stop, other: Stop): boolean =>
      siblingOrder(stop, other) < 0 && differingRoutes(stop, other)![0].mount.options.compat === true;
    const inLayerOrder = (stop: Stop): Stop[] =>
      stop.via.length === 0 ? [stop] : [...met.filter((each) => runsFirst(each, stop)).sort(siblingOrder), stop];
    return [...new Set(met.flatMap(inLayerOrder))];
  }
}

/** The two routes of one tree that lead to two stops, if those are not the same route. */
export function differingRoutes(one: Stop, other: Stop): [Stop['via'][number], Stop['via'][number]] | undefined {
  const at = one.via.findIndex(({ route }, index) => route !== other.via[index]?.route);
  return at !== -1 && one.via[at].mount === other.via[at]?.mount ? [one.via[at], other.via[at]] : undefined;
}

/** Compares the declaration order of two stops in sibling expressBranches. Returns 0 if they are not in siblings. */
export function siblingOrder(one: Stop, other: Stop): number {
  const [a, b] = differingRoutes(one, other)?.map(({ route }) => route) ?? [];
  return a?.expressBranch && b?.expressBranch && a.branch.parent === b.branch.parent ? a.order - b.order : 0;
}
