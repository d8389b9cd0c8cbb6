import express, { type Request, type Response } from 'express';
import { z } from 'zod';
import { createBranch, createGuard, createRoute, createTestBundle, Ex, validate } from 'arbor-express';
import type { Action, BranchData, Guard, ServerEx } from 'arbor-express';
import { toMiddleware as toConnectMiddleware } from 'arbor-express/connect';
import * as onExpress from 'arbor-express/express';
import { typeOf } from './exact';

const { fromExpress, mount, toHandler, toMiddleware, toRouter } = onExpress;

interface User {
  name: string;
  role: 'admin' | 'member';
}
declare const user: User, plain: Action, list: Action[], greet: Action<{ user: User }>, other: Action<{ other: 1 }>;

const signedIn: Guard<{ user: User }> = createGuard<{ user: User }>(({ context }) => {
  typeOf(context.user).is<User | undefined>(true);
  context.user = user;
});
const inShop = createGuard<{ shop: number }>(({ context }) => void (context.shop = 1));
const admin = signedIn.guard(({ context }) => typeOf(context.user).is<User>(true));
const owner = admin.guard<{ order: string }>(({ context }) => void (context.order = context.user.name));
const remove = owner.action(async ({ context }) => [context.order, context.user.name]);
// @ts-expect-error -- no guard adds it
signedIn.action(({ context }) => context.order);
signedIn.action((bundle) => [plain(bundle), greet(bundle)]);
signedIn.action(greet);
// @ts-expect-error -- it needs more than this guard adds
inShop.action(greet);
createGuard<{ ip?: string }, Request>(({ req, context }) => void (context.ip = req.ip));

export async function calls() {
  typeOf(await remove(createTestBundle())).is<string[]>(true);
  typeOf(await validate(z.object({ id: z.coerce.number() }), {})).is<{ id: number }>(true);
}

createBranch({
  actions: [
    ({ context }) => typeOf(context.user).is<unknown>(true),
    signedIn,
    fromExpress(express.json()),
    ({ context }) => typeOf(context.user).is<User>(true),
    inShop,
  ],
  routes: [
    {
      method: 'GET',
      actions: [
        ({ context }) => typeOf([context.user.name, context.shop] as const).is<readonly [string, number]>(true),
      ],
    },
    // @ts-expect-error -- a wrong key
    { method: 'PUT', actions: [({ context }) => context.usr] },
    { method: 'POST', actions: [plain, greet, other, remove] },
    createRoute({ method: 'GET', url: '/:id', actions: [remove, admin] }),
  ],
  branches: [createBranch({}), { routes: [{ method: 'GET', actions: [({ context }) => context.user.name] }] }],
  errorHandlers: [{ contentType: '*', action: (_ex, { context }) => typeOf(context.user).is<unknown>(true) }],
});
createBranch({
  actions: [signedIn, ...list],
  routes: [{ method: 'GET', actions: [({ context }) => context.user.name] }],
});
createBranch({ actions: list, routes: [{ method: 'GET', actions: [({ context }) => context.anything] }] });
createBranch({ actions: [plain, other], routes: [{ method: 'GET', actions: [({ context }) => context.anything] }] });
export const checked: BranchData[] = ([] as BranchData[]).map(createBranch);

type Both = { req: Request; res: Response };
toRouter({
  actions: [signedIn, ({ req, res }) => typeOf({ req, res }).is<Both>(true)],
  routes: [{ method: 'GET', actions: [({ req, context }) => req.ip + context.user.name] }],
  branches: [{ routes: [{ method: 'GET', actions: [({ req, res }) => typeOf({ req, res }).is<Both>(true)] }] }],
  errorHandlers: [{ contentType: '*', action: (_ex, { req, res }) => typeOf({ req, res }).is<Both>(true) }],
});
mount(express(), { actions: [signedIn], routes: [{ method: 'GET', actions: [({ context }) => context.user.name] }] });

express()
  .use('/admin', toMiddleware(signedIn), toConnectMiddleware([signedIn, plain]))
  .delete('/:id', toMiddleware([admin, ({ req }) => void req.ip]), toHandler(remove));
createBranch({ actions: [toMiddleware(signedIn)] });
// @ts-expect-error -- it would skip a guard
toMiddleware([signedIn], { when: () => true });

greet(createTestBundle({ context: { user } }));
greet(createTestBundle({ context: { user: { name: 'jo', role: 'admin' } }, session: {} }));
greet(onExpress.createTestBundle({ context: { user } }));
// @ts-expect-error -- it has no user
greet(createTestBundle({ context: { shop: 1 } }));
typeOf(createTestBundle({ context: { user } }).context.anything).is<unknown>(true);
typeOf(onExpress.createTestBundle().req).is<Request>(true);

export const statusOf = (thrown: unknown, ex: ServerEx) => [
  Ex.is(thrown) && thrown.statusCode,
  Ex.is(ex) || ex.message,
];
