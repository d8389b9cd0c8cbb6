// Records which Arbor routes exist and which ones each request enters. The library publishes both on diagnostics
// channels.
import { subscribe } from 'node:diagnostics_channel';
import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Mount, Mounted, Trace } from '../../../src/internal';
import { methodsIn, type NativeRoute } from '../app/express-shapes';
import { functionsIn, layersOf } from '../app/stack';
import { fromRoot } from './current-test';
import type { MovedRoute } from '../recording/spool';
import { requestIds } from './watch-requests';
import { spool } from './write-spool';

const MOUNT = Symbol.for('arbor-express.mount');
const sites = new WeakMap<Mount, string>();
const labels = new WeakMap<object, MovedRoute>();
const searched = new WeakSet<object>();
/** The site of the guard that has a request. One that never hands it back has refused it. */
const held = new WeakMap<object, string>();
const credited = new WeakSet<object>();

/** Subscribes to the channels, and records mounts and the routes that requests enter. */
export function watchRoutes(): void {
  subscribe('arbor-express:mount', (message) => onMount(message as Mounted));
  subscribe('arbor-express:trace', (message) => onTrace(message as Trace));
  subscribe('http.server.response.finish', (message) => {
    const { request } = message as { request: { app?: unknown } };
    const site = held.get(request);
    if (site) spool({ guard: { site, hasRefused: true } });
    search(request.app);
  });
}

function onMount({ mount, routes, replaces }: Mounted): void {
  const site = callSite();
  if (!site) return;
  sites.set(mount, site);
  if (mount.kind === 'middleware') return spool({ guard: { site } });
  const own = mount.kind !== 'branch' ? [] : routes.filter(({ route }) => !route.expressBranch);
  for (const { route, method, url } of own) labels.set(route, { site, method, url });
  const mounted = mount.kind !== 'branch' ? [{ site }] : own.map(({ route }) => labels.get(route)!);
  spool({ mounted, replacedSite: replaces && sites.get(replaces) });
}

function onGuard({ req, mount, holder, route }: Trace): void {
  const site = sites.get(mount);
  if (holder === 'host') held.delete(req);
  if (!site || !route) return;
  held.set(req, site);
  spool({ guard: { site, hasRun: true } });
}

function onTrace(trace: Trace): void {
  const { req, mount, holder, route, failure, hasActed } = trace;
  if (mount.kind === 'middleware') return onGuard(trace);
  const id = requestIds.get(req);
  if (id === undefined || failure) return;
  if (hasActed) credited.add(req);
  const entered = route && (mount.kind !== 'branch' ? labelOf(mount, req.route, req.method) : labels.get(route));
  const news = entered && { routes: [entered], baseUrl: mount.outer ? '' : req.baseUrl };
  spool({ id, servedBy: credited.has(req) ? 'arbor' : holder, ...news });
}

function labelOf(mount: Mount, native: unknown, asked = 'GET'): MovedRoute | undefined {
  const site = sites.get(mount);
  const { path, stack } = (native ?? {}) as Partial<NativeRoute>;
  if (!site || !stack) return site ? { site } : undefined;
  const methods = methodsIn(stack);
  const method = [asked, asked === 'HEAD' && 'GET'].find((each) => methods.includes(each as string)) || 'ALL';
  return { site, method, url: String(path) };
}

// Only Express knows the method and path of a handler that no request reaches.
function search(holder: unknown): void {
  for (const { value, route } of functionsIn(holder, searched)) {
    const mount = (value as { [MOUNT]?: Mount })[MOUNT];
    if (!route || mount?.kind !== 'handler') continue;
    for (const { method = 'ALL' } of layersOf(route, value)) {
      const label = labelOf(mount, route, method.toUpperCase());
      if (label) spool({ mounted: [label] });
    }
  }
}

/** The place in the app that is making a mount now. One that `inject` makes for itself has none. */
function callSite(): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Object.assign(Error, { prepareStackTrace: (_: unknown, frames: unknown) => frames, stackTraceLimit: 20 });
  Error.captureStackTrace(holder, onMount);
  const frames = (holder.stack ?? []).map((frame) => ({ frame, file: pathOf(frame.getFileName() ?? '') }));
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });

  const at = frames.findIndex(({ file }) => /pipeline.mount\.\w+$/.test(file));
  const library = resolve(frames[at]?.file ?? '', '../../..');
  const isOurs = (file: string): boolean => ['src', 'adapters'].some((part) => file.startsWith(resolve(library, part)));
  const first = frames.findIndex(({ file }, index) => index > at && !isOurs(file));
  if (first === -1 || /testing.[\w-]+\.\w+$/.test(frames[first - 1].file)) return undefined;
  const { frame, file } = frames[first];
  return `${fromRoot(file)}:${inSource(frame, file) ?? `${frame.getLineNumber()}:${frame.getColumnNumber()}`}`;
}

/** A frame's line and column as a stack trace shows them. A loader such as ts-node maps those back to the source. */
function inSource(frame: NodeJS.CallSite, file: string): string | undefined {
  try {
    const shown = String(Error.prepareStackTrace?.(new Error(), [frame]));
    return shown.includes(basename(file)) ? /:(\d+:\d+)\)?$/.exec(shown)?.[1] : undefined;
  } catch {
    return undefined;
  }
}

function pathOf(name: string): string {
  return name.startsWith('file:') ? fileURLToPath(name) : name;
}
