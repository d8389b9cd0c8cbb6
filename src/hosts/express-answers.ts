// The answers that Express gives by itself.
import { validateHeaderName, validateHeaderValue, type IncomingMessage, type ServerResponse } from 'node:http';
import type { ServerEx } from '../errors/ex';
import type { ExpressMethods } from '../response/express-methods';
import { appOf, isExpress4 } from './express-app';
import type { Next } from './host';

/** What a router answers to OPTIONS at a url that has routes. The two majors spell it differently. */
export function sendOptionsAnswer(req: IncomingMessage, res: ServerResponse, methods: readonly string[]): void {
  if (isExpress4(appOf(req)!)) {
    const list = methods.join(',');
    return void (res.setHeader('Allow', list) as ServerResponse & ExpressMethods).send(list);
  }
  const list = methods.toSorted().join(', ');
  res.setHeader('Allow', list).setHeader('Content-Length', list.length).setHeader('Content-Type', 'text/plain');
  res.setHeader('X-Content-Type-Options', 'nosniff').end(list);
}

/** What an app answers when nothing else has: its 404, or its page for an error. */
export function sendLastAnswer(req: IncomingMessage, res: ServerResponse, error: unknown): void {
  const app = appOf(req)!;
  // Express sets these once the request has been read, where a throw would end the process.
  const { status, statusCode, headers } = (error ?? {}) as Partial<ServerEx> & { status?: unknown };
  for (const [name, value] of Object.entries(((status || statusCode) && headers) || {})) {
    validateHeaderName(name);
    validateHeaderValue(name, value as string);
  }
  let env = app.get('env');
  const router = {
    handle(_req: IncomingMessage, _res: ServerResponse, done: Next): void {
      // The page is chosen by now. Express logs no error under "test", and Arbor's logger has had this one.
      env = 'test';
      done(error);
    },
  };
  // Only `handle` can reach the final handler of the app's own Express release, so it runs on an app with no routes.
  const { request, response } = app;
  app.handle.call({ request, response, router, _router: router, get: () => env, enabled: () => false }, req, res);
}
