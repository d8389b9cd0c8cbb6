import express, { type Request, type Response } from 'express';
import { createBranch, createAction, Reply, type Action, type Bundle, type BundleContext } from 'arbor-express';
import { createExpressAction, fromExpress, toHandler, type Steps } from 'arbor-express/express';
import { typeOf } from './exact';

interface AuthRequest extends Request {
  account: { name: string };
}
type OrderRequest = Request<{ id: string }, unknown, { quantity: number }, { page: string }>;

const app = express();
const withUser: Action<{ user: string }> = ({ context }) => context.user;
const plain = createAction(({ req }) => req.url);
declare const steps: Steps;

app.get(
  '/:id',
  toHandler(({ req, res }) => typeOf({ req, res }).is<{ req: Request; res: Response }>(true)),
);
app.get('/:id', toHandler([withUser, fromExpress(express.json()), ({ req, res }) => res.cookie('a', req.body.a)]));
app.get('/:id', toHandler({ actions: [plain, ({ req }) => Reply.json(req.ip, 201)], logger: console }));
app.get(
  '/:id',
  toHandler(({ params }) => typeOf(params).is<Record<string, string>>(true)),
);
app.get(
  '/:id',
  toHandler((bundle) => plain(bundle)),
);

app.get(
  '/:id',
  toHandler<AuthRequest>(({ req }) => req.account.name, { when: (req) => req.account.name !== '' }),
);
app.get(
  '/:id',
  toHandler<OrderRequest>(({ req, params, query }) =>
    typeOf([req.body.quantity, params.id, query.page] as const).is<readonly [number, string, string]>(true),
  ),
);
app.get(
  '/:id',
  toHandler(({ req }: Bundle<BundleContext, AuthRequest>) => req.account),
);
// @ts-expect-error -- only the app's own type has it
toHandler(({ req }) => req.account);

createExpressAction<AuthRequest>(({ req }) => req.account.name);
createExpressAction<OrderRequest>(({ params }) => typeOf(params.id).is<string>(true));
createExpressAction<{ user: string }, AuthRequest>(({ req, context }) => req.account.name + context.user.length);

// As they were written before there were such types.
toHandler(steps);
toHandler(withUser);
toHandler(plain, { when: (req) => req.get('X-Beta') === '1' });
toHandler(({ context }: Bundle<{ user: string }>) => context.user);
createExpressAction<{ user: string }>(({ req, context }) => req.ip + context.user);
createExpressAction(({ context }: Bundle<{ user: string }, Request, Response>) => context.user);
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as users write it
createExpressAction<any>(({ context }) => context.user.name);

// What toHandler gives is an action too, and a test may call it without `next`.
const moved = toHandler(({ params }) => params);
createBranch({ actions: [moved], routes: [{ method: 'GET', url: '/:id', actions: [moved] }] });
moved({} as Request, {} as Response);
