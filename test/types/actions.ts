import { createServer } from 'node:http';
import connect from 'connect';
import cookieParser from 'cookie-parser';
import cors from 'cors';
import express, { type ErrorRequestHandler, type Request, type Response } from 'express';
import type { Branch, CacheBranch, CacheRoute, Route, Router } from 'arbor-express';
import { createAction, createApp, createBranch, createTestBundle, inject } from 'arbor-express';
import {
  createExpressAction,
  expressBranch,
  fromErrorMiddleware,
  fromExpress,
  fromMiddleware,
  keepRawBody,
  mount,
  toMiddleware,
  toRouter,
} from 'arbor-express/express';
import { typeOf } from './exact';

const action = createAction<{ user: string }>(({ context }) => typeOf(context.user).is<string>(true));
const untyped = createAction(({ context }) => typeOf(context.user).is<unknown>(true));
const onExpress = createExpressAction(({ req, res }) => typeOf({ req, res }).is<{ req: Request; res: Response }>(true));
const branch = createBranch({ logger: console, routes: [{ method: 'GET', actions: [action, untyped, onExpress] }] });
action(createTestBundle({ context: { user: 'jo' } }));

const app = express().use(express.json({ verify: keepRawBody }));
app.use('/a', toRouter(branch, { when: (req) => req.get('x-beta') === '1', context: (req) => ({ ip: req.ip }) }));
app.use(toMiddleware(branch, { context: (req: Request) => ({ ip: req.ip }) }), createApp(branch));
typeOf(mount(express(), createApp(branch))).is<express.Express>(true);
createServer(createApp(branch));

for (const target of [app, connect().use(toMiddleware(branch)), toRouter(branch), createApp(branch), branch]) {
  typeOf(inject(target).getResponse({ raw: true })).is<Promise<Buffer>>(true);
}

declare const errorMiddleware: ErrorRequestHandler;
createBranch({
  actions: [
    fromMiddleware(cors(), [cookieParser(), [express.json()]], (req, res, next) => next(req.url)),
    fromExpress(
      (req, res) => typeOf({ req, res }).is<{ req: Request; res: Response }>(true),
      express(),
      express.Router(),
    ),
  ],
  branches: [
    expressBranch('/a', express.Router()),
    expressBranch('/b', express()),
    expressBranch('/c', express.static('.')),
  ],
  errorHandlers: [
    fromErrorMiddleware(errorMiddleware),
    fromErrorMiddleware((error, _req, res, _next) => res.end(error.message), 'text/*'),
  ],
});
// @ts-expect-error -- the older API's key
createBranch({ handles: [] });

// Other options go on the request.
inject(createApp(), { user: { id: 1 } });
createTestBundle({ url: '/', socket: { remoteAddress: '192.0.2.1' } });
export type PackageNames = [Branch, CacheBranch, CacheRoute, Route, Router];
