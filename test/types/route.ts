import express, { type Request, type Response } from 'express';
import type { IncomingMessage } from 'node:http';
import { createApp, createBranch, createGuard, route, type Action, type RouteData } from 'arbor-express';
import { createExpressAction, fromExpress, mount, toHandler, toMiddleware, toRouter } from 'arbor-express/express';
import { typeOf } from './exact';

interface User {
  name: string;
}
declare const plain: Action, list: Action[], greet: Action<{ user: User }>, url: string;
const signedIn = createGuard<{ user: User }>(() => undefined);
const inShop = createGuard<{ shop: number }>(() => undefined);
const remove = signedIn.action(({ context }) => context.user.name);
const parser = fromExpress(express.json());

typeOf(route.get('/')).is<RouteData>(true);
route.post(
  '/shops/:shop/:id/**',
  ({ context }) => typeOf(context.user).is<unknown>(true),
  signedIn,
  plain,
  ({ context, req }) => typeOf([context.user, req] as const).is<readonly [User, IncomingMessage]>(true),
  inShop,
  ({ params, context }) => {
    typeOf([params.shop, params.id, params.wild, context.user.name]).is<string[]>(true);
    typeOf([params.other, context.shop] as const).is<readonly [string | undefined, number]>(true);
  },
);
route.get('/', signedIn, toMiddleware(plain), inShop.action(plain), ({ context }) => context.user.name);
route.put(url, ...list);
route.patch('/', signedIn, ...list, greet, remove, (bundle) => remove(bundle));
route.all('/', toMiddleware(signedIn), toHandler(plain), createExpressAction<Request<{ id: number }>>(plain as never));

// @ts-expect-error -- it may be undefined
route.get('/:id', ({ params }) => params.idd.length);
// @ts-expect-error -- a wrong key
route.get('/', signedIn, ({ context }) => context.usr);
// @ts-expect-error -- its guard comes after it
route.get('/', inShop, ({ context }) => context.user, signedIn);
// @ts-expect-error -- Node's request has no such field
route.get('/', ({ req }) => req.ip, parser);
// @ts-expect-error -- middleware is no action
route.get('/', express.json());
// @ts-expect-error -- it has no url
route.get();

type Both = { req: Request; res: Response };
route.delete('/', signedIn, parser, ({ req, res, context }) => {
  typeOf({ req, res }).is<Both>(true);
  typeOf(context.user).is<User>(true);
});
route.head('/', parser, ({ context }) => typeOf(context.anything).is<unknown>(true));
[parser].push(plain, signedIn);
export const asAction: Action = parser;

toRouter({
  actions: [inShop],
  routes: [route.get('/:id', signedIn, ({ req, context, params }) => [req.ip, context.user, context.shop, params.id])],
  branches: [{ routes: [route.options('/', ({ req, res }) => typeOf({ req, res }).is<Both>(true))] }],
});
mount(express(), { routes: [route.get('/', ({ req, res }) => typeOf({ req, res }).is<Both>(true))] }, { compat: true });
createBranch({
  actions: [signedIn, parser],
  routes: [
    route.get('/', ({ context, req }) => [context.user.name, req.ip]),
    // @ts-expect-error -- no guard adds it
    route.get('/shop', ({ context }) => context.shop),
  ],
});
toRouter(createBranch({ routes: [route.get('/', ({ req }) => typeOf(req).is<Request>(true))] }));
createApp({ routes: [route.get('/', ({ req }) => typeOf(req).is<IncomingMessage>(true))] });
