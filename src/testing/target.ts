import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { Server } from 'node:net';
import { statusText } from '../errors/ex';
import { badArgument, shown } from '../errors/setup-error';
import { unknownToEx } from '../errors/unknown-to-ex';
import type { Next } from '../express/router';
import { TREE, type Source } from '../model/tree';
import { createApp } from '../pipeline/serve';

/** An Arbor app or branch, a whole Express or Connect app, a router, middleware, or a server. */
export type Target = ((req: never, res: never, next: never) => unknown) | Source | Server;

/** The key of a method that wraps a router in an app, so that the router's actions find Express's methods. */
export const TEST_HOST: unique symbol = Symbol.for('arbor-express.test-host');

type TargetFunction = ((req: IncomingMessage, res: ServerResponse, next?: Next) => unknown) & {
  [TEST_HOST]?(): RequestListener;
};

/** Converts a target to a node:http request listener. */
export function toListener(caller: string, target: Target): RequestListener {
  if (target instanceof Server) return (req, res) => target.emit('request', req, res);
  if (typeof target === 'object' && target !== null && !('listen' in target)) return createApp(target);
  if (typeof target !== 'function') {
    throw badArgument(caller, `expected an app, a router or middleware, not ${shown(target)}.`);
  }
  const handler = target as TargetFunction;
  if (handler[TEST_HOST]) return handler[TEST_HOST]();
  // An app has its own final handler, which it would skip if it were given `next`.
  if (TREE in handler || 'listen' in handler) return handler;
  return (req, res) => handler(req, res, (error) => finalHandler(res, error));
}

function finalHandler(res: ServerResponse, error: unknown): void {
  if (res.headersSent) return void res.destroy();
  res.statusCode = error ? unknownToEx(error).statusCode : 404;
  res.setHeader('Content-Type', 'text/plain').end(statusText(res.statusCode));
}
