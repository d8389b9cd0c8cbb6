import express, { type Express, type NextFunction, type Request, type Response } from 'express';
import { requestPath } from '../../src/routing/path';
import type { Middleware } from '../connect/middleware';

// Express 4 sets up a request only in an app that has some middleware.
const standIn = express()
  .disable('x-powered-by')
  .use((_req, _res, next) => next());

/** Gives `req` and `res` Express's methods on a host that isn't Express, by passing them through an empty app. */
export function ensureExpress(req: Request, res: Response, next: NextFunction): void {
  const { app, get } = req as Partial<Request>;
  if (app && get) return next();
  standIn(req, res, (error?: unknown) => {
    req.baseUrl ??= mountPath(req);
    next(error);
  });
}

// Connect strips a mount path without saying which.
function mountPath(req: Request): string {
  const whole = requestPath({ url: req.originalUrl } as Request) ?? '';
  const rest = requestPath(req) ?? '';
  if (whole.endsWith(rest)) return whole.slice(0, whole.length - rest.length);
  return rest === '/' ? whole : '';
}

/**
 * Treats an Express app as `app.use` would: it inherits the settings of its host, and `req.app` is the host
 * again afterwards. With `mayStay`, an app that has no Express host becomes the host, so its settings hold.
 */
export function asSubApp(middleware: Middleware, mayStay: boolean): Middleware {
  if (!('handle' in middleware && 'set' in middleware)) return middleware;
  const app = middleware as unknown as Express & { parent?: unknown };

  return (req: Request, res: Response, next: NextFunction) => {
    const host = req.app as Express;
    if (!app.parent && host !== standIn && host !== app) {
      app.parent = host;
      app.emit('mount', host);
    }
    const after = mayStay && host === standIn ? app : host;
    app(req, res, (error?: unknown) => {
      Object.setPrototypeOf(req, after.request);
      Object.setPrototypeOf(res, after.response);
      next(error);
    });
  };
}
