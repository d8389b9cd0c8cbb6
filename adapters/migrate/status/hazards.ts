import { takes, type Stop } from './walk';

/** A way in which a move has changed who answers. `method` and `path` are the Arbor route's. */
export interface Hazard {
  kind: 'shadowed' | 'captures' | 'skips-middleware';
  method: string;
  path: string;
  message: string;
}

// Values for a param. The first is like no literal; the others are for params that have a pattern.
const SAMPLES = ['any~value', '48151623', 'zzqx', '0123456789abcdef01234567', '01234567-89ab-4def-8123-456789abcdef'];

const label = ({ method, path }: Stop): string => `${method} ${path || '/'}`;
const isArbors = ({ kind }: Stop): boolean => kind === 'arbor' || kind === 'handler';
const covers = (stop: Stop, { method }: Stop): boolean =>
  stop.method === method || stop.method === 'ALL' || (stop.method === 'GET' && method === 'HEAD');

/** The hazards of an app. Each route's own matcher is asked about a sample path: no request is sent. */
export function findHazards(stops: Stop[]): Hazard[] {
  const samples = new Map(stops.map((stop) => [stop, sampleFor(stop)]));
  const routes = stops.filter((stop) => stop.kind !== 'middleware' && !isGuard(stop));
  const takesAllOf = (stop: Stop, other: Stop): boolean =>
    samples.get(other) !== undefined && takes(stop, samples.get(other)!);

  return routes.flatMap((route): Hazard[] => {
    const first = routes.find(
      (each) =>
        each === route ||
        ((covers(each, route) || (route.kind === 'express' && covers(route, each))) && takesAllOf(each, route)),
    )!;
    if (isArbors(route) && first.kind === 'express') {
      const fix = 'Delete the Express route, or put the Arbor route before it.';
      return [hazard('shadowed', route, `The earlier Express route ${label(first)} answers in its place. ${fix}`)];
    }
    if (route.kind !== 'express' || first.kind === 'express') return [];

    const isSameUrl = takesAllOf(route, first) && first.kind !== 'miss';
    if (!isSameUrl) {
      // A handler stands where the old one stood, and takes what that took.
      if (first.kind === 'handler' || !covers(first, route)) return [];
      const fix = 'Move that route too, or put it before the mount.';
      return [hazard('captures', first, `It takes the requests of the later Express route ${label(route)}. ${fix}`)];
    }
    const skipped = skippedBy(first, route, stops, samples.get(route)!);
    if (skipped.length === 0) return [];
    const fix = 'Use toHandler in the old route, or wrap what is skipped in fromExpress.';
    return [
      hazard(
        'skips-middleware',
        first,
        `It stands in front of the old ${label(route)}, and skips ${skipped.join(', ')}. ${fix}`,
      ),
    ];
  });
}

function hazard(kind: Hazard['kind'], { method, path }: Stop, message: string): Hazard {
  return { kind, method, path: path || '/', message };
}

// `app.all('/admin/*', requireLogin)` is middleware in all but name.
function isGuard({ kind, method, handlers }: Stop): boolean {
  return kind === 'express' && method === 'ALL' && handlers.every((handler) => (handler as () => void).length >= 3);
}

function skippedBy(moved: Stop, old: Stop, stops: Stop[], path: string): string[] {
  const middlewareOf = (part: Stop[]): unknown[] =>
    part
      .filter((stop) => (stop.kind === 'middleware' || isGuard(stop)) && takes(stop, path))
      .flatMap(({ handlers }) => handlers);
  const at = stops.indexOf(moved);
  const passed = [...middlewareOf(stops.slice(0, at)), ...moved.handlers];
  // Two calls of one factory, such as express.json(), count as different: requireRole('admin') is not requireRole('user').
  const middleware = middlewareOf(stops.slice(at, stops.indexOf(old))).filter((handler) => !passed.includes(handler));
  const params = old.params.filter(({ callback }) => !moved.params.some((each) => each.callback === callback));
  return [
    ...middleware.map((handler) => `the middleware ${(handler as () => void).name || '<anonymous>'}`),
    ...params.map(({ name }) => `the param callback for "${name}"`),
  ];
}

/** A path that a route takes, and as few others as can be. */
function sampleFor(stop: Stop): string | undefined {
  const fill = (value: string): string =>
    stop.path
      .replace(/[{}]/g, (brace, at: number) => (/\([^)]*$/.test(stop.path.slice(0, at)) ? brace : ''))
      .replace(/:\w+(?:\((?:[^()]|\([^()]*\))*\))?\??/g, value)
      .replace(/\*+\w*/g, `${value}/${value}`) || '/';
  return SAMPLES.map(fill).find((path) => takes(stop, path));
}
