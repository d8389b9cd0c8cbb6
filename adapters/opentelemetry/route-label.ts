import type { HostRequest, Mount, CompiledRoute, Trace } from '../../src/internal';
import { expressPath } from '../express/internals/layers';
import { mountPath } from '../express/internals/apps';
import type { Tracer } from './tracers';

/** The server around a mount. */
export type TracedHost = NonNullable<Trace['host']>;

// A mount path may hold ids that nothing tells from literals. Past this many spellings it is left out.
const MAX_PREFIXES = 20;
const prefixes = new WeakMap<Mount, Set<string>>();

/**
 * Keeps a request's label right. An instrumentation of Express knows the mount paths, and we the route. All tracers get
 * one label: before version 11 Sentry is an OpenTelemetry too, and only one of the two knows the mount path.
 */
export class RouteLabeller {
  /** The pattern of the mount path, by mount. */
  private readonly bases = new Map<Mount, string>();
  private own: string | undefined;
  /** The last label of ours, which the tracers keep after the request has left Arbor. */
  private written: string | undefined;
  /** Set while a router in an `expressBranch` has the request. */
  private inside: { mount: Mount; baseUrl: string; route?: unknown } | undefined;
  /** What the instrumentation had built when Arbor was entered, and builds on inside it. */
  private outer = '';

  constructor(
    private readonly tracers: readonly Tracer[],
    private readonly req: HostRequest,
  ) {}

  /** Follows what has happened to the request. */
  note({ mount, route, holder, isInside }: Trace, host: TracedHost): void {
    const { req } = this;
    if (mount.kind === 'middleware') return;
    if (isInside) {
      // Once on the way in, and once more if the router passes something on, before `req.route` is put back.
      this.inside ??= { mount, baseUrl: mountPath(req) };
      this.inside.route = req.route;
    } else if (holder === 'host') {
      this.own = this.inside = undefined;
    } else if (route && mount.kind !== 'branch') {
      // The route is Express's own, and so is its label wherever Express is instrumented.
      const own = host.label(route);
      if (own && !this.seen()) this.set(join(bounded(mount, mountPath(req), req.params), own.url));
    } else if (route) {
      this.inside = undefined;
      if (!this.bases.has(mount)) this.bases.set(mount, this.baseOf(mount, route, host));
      this.set(join(this.bases.get(mount)!, route.url));
    }
  }

  /** Settles the label, which layers of wrapped routers may have overwritten. */
  finish(): void {
    const { req, inside, own, outer } = this;
    if (own === undefined) return;
    const { path } = (inside?.route ?? (inside && req.route) ?? {}) as { path?: unknown };
    if (!inside || path === undefined || String(path).endsWith('/**')) return this.set(own);

    const seen = this.seen();
    const isBuiltOn = seen !== own && seen?.startsWith(outer) && seen.endsWith(String(path));
    const below = mountPath(req).slice(inside.baseUrl.length);
    const rest = isBuiltOn ? seen!.slice(outer.length) : join(bounded(inside.mount, below, req.params), String(path));
    this.set(join(own.replace(/\/\*\*$/, ''), rest));
  }

  private baseOf(mount: Mount, route: CompiledRoute, { next, matchesRoutes }: TracedHost): string {
    if (!next) return '';
    if (mount.outer) return join(this.bases.get(mount.outer.mount) ?? '', mount.outer.route.base);
    const actual = mountPath(this.req);
    const seen = this.seen();
    let known = seen === this.own ? undefined : seen;
    this.outer = known === '/' ? '' : (known ?? '');
    if (matchesRoutes) {
      const suffix = ([4, 5] as const)
        .map((major) => expressPath(route.pattern, major))
        .find((path) => known?.endsWith(path));
      if (suffix) known = known!.slice(0, -suffix.length);
    }
    // The instrumentation may have started counting at a wrapped router, or have stopped at an earlier layer.
    const depth = (path: string): number => path.match(/\/[^/]/g)?.length ?? 0;
    return known !== undefined && depth(known) === depth(actual) ? known : bounded(mount, actual, this.req.params);
  }

  /** The route that an instrumentation has given the request, or else our own. */
  private seen(): string | undefined {
    const routes = this.tracers.map((tracer) => tracer.route());
    return routes.find((route) => route !== undefined && route !== this.written) ?? this.written;
  }

  private set(label: string): void {
    this.own = this.written = label;
    for (const tracer of this.tracers) tracer.setRoute(label);
  }
}

function join(base: string, url: string): string {
  return base.replace(/\/$/, '') + (url === '/' ? '' : url) || '/';
}

/** A path that a request took, as a pattern. */
function bounded(mount: Mount, path: string, params: Record<string, string> = {}): string {
  const names = new Map(Object.entries(params).map(([name, value]) => [encodeURIComponent(value), `:${name}`]));
  const pattern = path.replace(/[^/]+/g, (segment) => names.get(segment) ?? segment);
  const seen = prefixes.get(mount) ?? new Set();
  if (seen.size < MAX_PREFIXES) prefixes.set(mount, seen.add(pattern));
  return seen.has(pattern) ? pattern : '/*';
}
