// Express apps, by duck type: each brings its own release of Express, which need not be the installed one.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Next } from './host';

/** What is used of an Express 4 or 5 app. */
export interface ExpressApp {
  (req: IncomingMessage, res: ServerResponse, next: Next): void;
  request: object;
  response: object;
  settings: object;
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

/** Whether Express 4 built an app. */
export function isExpress4(app: ExpressApp): boolean {
  return app.lazyrouter !== undefined;
}

/** The app whose methods and settings a request has now. */
export function appOf(req: IncomingMessage): ExpressApp | undefined {
  const { app } = req as { app?: ExpressApp };
  return typeof app === 'function' && app.request ? app : undefined;
}
