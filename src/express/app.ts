// What Arbor reads of an Express app. Apps are known by duck type, since each brings its own release of Express,
// which need not be the installed one.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { HostRequest, Next } from './router';

/** What is used of an Express 4 or 5 app. */
export interface ExpressApp {
  (req: IncomingMessage, res: ServerResponse, next: Next): void;
  request: object;
  response: object;
  settings: Record<string, unknown>;
  parent?: ExpressApp;
  mountpath?: unknown;
  /** Express 4 has this, and throws when `router` is read. */
  lazyrouter?(): void;
  _router?: { stack: unknown[] };
  router?: { stack: unknown[] };
  handle(req: IncomingMessage, res: ServerResponse): void;
  get(setting: string): unknown;
  emit(event: string, parent: ExpressApp): unknown;
}

/** Whether middleware is a whole app, by the test that `app.use` makes. */
export function isExpressApp(value: unknown): value is ExpressApp {
  return typeof value === 'function' && 'handle' in value && 'set' in value;
}

/** Whether middleware is a router or a whole app, either of which has routes of its own. */
export function isRouter(middleware: unknown): boolean {
  return typeof middleware === 'function' && 'handle' in middleware;
}

/** Whether Express 4 built an app. */
export function isExpress4(app: ExpressApp): boolean {
  return app.lazyrouter !== undefined;
}

/** The app whose methods and settings a request has now. */
export function appOf(req: IncomingMessage): ExpressApp | undefined {
  const { app } = req as { app?: ExpressApp };
  return typeof app === 'function' && app.request ? app : undefined;
}

/** Marks a request that `toDictionaryMode` skips: it has been converted, or was made with its app's prototype. */
export const SKIPS_DICTIONARY_MODE: unique symbol = Symbol.for('arbor-express.settled');

// V8 13, in Node 24, keeps the hidden classes of an object whose prototype was swapped.
const IS_DICTIONARY_FASTER = Number.parseInt(process.versions.v8) < 13;

/**
 * Express swaps the prototypes of `req` and `res`. From then on an older V8 makes a new hidden class for each property
 * added to each request, so every inline cache misses, in Node's own code too. Deleting a property turns an object
 * into a dictionary, whose class is shared. The property is put back: only the order of keys changes.
 * On Node 20 that gains `toRouter` 36%.
 */
export function toDictionaryMode(req: HostRequest, res: ServerResponse): void {
  if (!IS_DICTIONARY_FASTER || req[SKIPS_DICTIONARY_MODE]) return;
  deleteAndRestore(req, 'httpVersion');
  deleteAndRestore(res, 'sendDate');
  req[SKIPS_DICTIONARY_MODE] = true;
}

function deleteAndRestore<T extends object>(object: T, key: keyof T): void {
  const value = object[key];
  // Under HTTP/2 these are accessors of the prototype.
  if (!Object.hasOwn(object, key)) return;
  delete object[key];
  object[key] = value;
}

/** The settings of the app that has a response now. */
export function settingsOf(res: ServerResponse): Record<string, unknown> | undefined {
  return (res as { app?: ExpressApp }).app?.settings;
}

/** X-Forwarded-Host, if the app trusts its proxy. Express 4 has no getter for the host with its port. */
export function forwardedHost(req: IncomingMessage): string | undefined {
  const header = req.headers['x-forwarded-host'];
  if (typeof header !== 'string' || header === '') return undefined;
  const trust = (req as { app?: Partial<ExpressApp> }).app?.get?.('trust proxy fn');
  return typeof trust === 'function' && trust(req.socket?.remoteAddress, 0) ? header.split(',')[0].trim() : undefined;
}
