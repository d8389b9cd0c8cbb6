// No request is sent. For each of a few paths, the app's own matchers say which stops it would meet.
import { goesOn } from './goes-on';
import { pathsFor } from '../app/samples';
import { StopIndex } from '../app/path-shapes';
import { takes, type Stop } from '../app/walk';

/** A stop's method and path. */
export const label = ({ method, path }: Stop): string => `${method} ${path || '/'}`;
/** Whether a stop has moved. */
export const isArbors = ({ kind }: Stop): boolean => kind === 'arbor' || kind === 'handler';
/** Whether a stop takes a method. */
export const covers = (stop: Stop, method: string): boolean =>
  stop.method === method || stop.method === 'ALL' || (stop.method === 'GET' && method === 'HEAD');

/** Whether a request goes on from a stop. `app.get('/admin/:page', requireLogin)` is middleware in all but name. */
export function isGuard({ kind, method, handlers }: Stop): boolean {
  if (kind !== 'express') return kind === 'middleware';
  return method === 'ALL'
    ? handlers.every((handler) => (handler as () => void).length >= 3)
    : goesOn(handlers.at(-1)) === 'yes';
}

/** The stops of an app, and which of them a request meets. */
export class App {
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
    return this.pathsFor(other).length > 0 && takes(stop, this.pathsFor(other)[0]);
  }

  /** The stops that a request would meet if none answered. */
  stopsFor(path: string, isMet: (stop: Stop) => boolean): Stop[] {
    const near = this.index.overlapping({ segments: path.split('/').filter(Boolean), isOpen: false });
    const met = [...near]
      .filter((stop) => isMet(stop) && takes(stop, path))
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

/** Less than 0 if a stop is in an expressBranch that was declared before the other's sibling one, and 0 if they are none. */
export function siblingOrder(one: Stop, other: Stop): number {
  const [a, b] = differingRoutes(one, other)?.map(({ route }) => route) ?? [];
  return a?.expressBranch && b?.expressBranch && a.branch.parent === b.branch.parent ? a.order - b.order : 0;
}
