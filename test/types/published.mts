// What was made with the published Arbor package fits every way in, with no cast.
import express from 'express';
import * as published from 'kequapp';
import { createApp, createBranch, createGuard, createTestBundle, inject } from 'arbor-express';
import { expressBranch, mount, toHandler, toMiddleware, toRouter } from 'arbor-express/express';

const action = published.createAction(async ({ getBody }) => getBody<{ a: 1 }>({ required: ['a'] }));
const typed = published.createAction<{ user: string }>(({ context }) => context.user);
const files = published.staticDirectory({ location: '/public' });
const route = published.createRoute({ method: 'GET', url: '/:id', actions: [action] });
const renderer = published.createRenderer({ contentType: 'text/csv', action: (rows, { res }) => void res.end(rows) });
const handler = published.createErrorHandler({ contentType: '*', action: (ex) => ex.message });
const branch = published.createBranch({ routes: [route], renderers: [renderer], logger: published.silentLogger });
const mixed = {
  actions: [action, files],
  routes: [route],
  branches: [branch],
  renderers: [renderer],
  errorHandlers: [handler],
};

for (const source of [branch, mixed]) {
  express().use(toRouter(source), toMiddleware(source), createApp(source), mount(express.Router(), source));
  createBranch({ branches: [source, createBranch(source), expressBranch('/', source)] });
  inject(source);
}
toRouter({ ...mixed, routes: [route, { method: 'GET', actions: [typed, ({ req }) => req.ip] }] });
express().get('/', toMiddleware(action), toHandler(action), toHandler([typed, files]));
toHandler({ actions: [action], renderers: [renderer], errorHandlers: [handler] });
createGuard(action).action(action);
action(createTestBundle());
typed(createTestBundle({ context: { user: 'jo' } }));
