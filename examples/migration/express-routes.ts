import express, { type Express, type Request, type RequestHandler, type Router } from 'express';
import { httpError, type Store } from './data';
import { accountRouter, ASSETS, commonMiddleware, errorMiddleware, notFound, requireLogin, upload } from './middleware';
import { homePage } from './pages';

/** The order in a request's body, be it JSON or a form. */
export function readOrder({ body }: Request): { item: unknown; quantity: number } {
  const [item, quantity] = [body?.item, body?.quantity].map((value) =>
    typeof value === 'string' ? value.trim() || undefined : value,
  );
  const problems = [];
  if (item == null) problems.push('item is required');
  if (quantity == null) problems.push('quantity is required');
  else if (!Number.isFinite(Number(quantity))) problems.push('quantity must be a number');
  if (problems.length > 0) throw httpError(422, problems.join(', '));
  return { item, quantity: Number(quantity) };
}

/** The JSON API before the move. */
export function ordersRouter(store: Store): Router {
  return express
    .Router()
    .get('/', (_req, res) => void res.json(store.orders))
    .get('/:id', (req, res) => void res.json(store.findOrder(req.params.id)))
    .post('/', (req, res) => {
      const { item, quantity } = readOrder(req);
      const order = store.addOrder(item, quantity, req.session.user);
      res.status(201).location(`/api/orders/${order.id}`).json(order);
    })
    .delete('/:id', requireLogin, (req, res) => {
      store.removeOrder(String(req.params.id));
      res.status(204).end();
    });
}

/** The Express app, around whatever serves /api/orders. */
export function expressShop(store: Store, orders: RequestHandler): Express {
  const app = express().disable('x-powered-by');
  app.use(commonMiddleware());
  app.use('/assets', express.static(ASSETS));
  app.use('/account', accountRouter(store));
  app.use('/api/orders', orders);

  app.get('/', (req, res) => void res.send(homePage(store, req.session.user, req.cookies.lastItem)));
  app.post('/orders', requireLogin, (req, res) => {
    const { item, quantity } = readOrder(req);
    const order = store.addOrder(item, quantity, req.session.user);
    res.cookie('lastItem', order.item, { maxAge: 3_600_000, httpOnly: true }).redirect(303, '/');
  });
  app.post('/receipts', requireLogin, upload, (req, res) => {
    if (!req.file) throw httpError(422, 'Choose a file');
    store.receipts.push({ filename: req.file.originalname, size: req.file.size, customer: req.session.user! });
    res.redirect(303, '/');
  });

  app.use(notFound);
  return app.use(errorMiddleware);
}
