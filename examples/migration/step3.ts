// Step 3: Arbor is the outer app. Each app.use(url, x) has become expressBranch(url, x).
import express from 'express';
import { createApp, createBranch, Reply, type App, type BranchData, type Logger } from 'arbor-express';
import { createExpressAction, expressBranch, fromErrorMiddleware, fromExpress } from 'arbor-express/express';
import { httpError, Store } from './data';
import { readOrder } from './express-routes';
import { accountRouter, ASSETS, commonMiddleware, errorMiddleware, notFound, requireLogin, upload } from './middleware';
import { ordersBranch } from './orders-branch';
import { homePage } from './pages';

/** The routes that were on the app itself. */
function pagesBranch(store: Store): BranchData {
  const home = createExpressAction(({ req }) => Reply.send(homePage(store, req.session.user, req.cookies.lastItem)));

  const order = createExpressAction(({ req, res }) => {
    const { item, quantity } = readOrder(req);
    const added = store.addOrder(item, quantity, req.session.user);
    res.cookie('lastItem', added.item, { maxAge: 3_600_000, httpOnly: true });
    return Reply.redirect('/', 303);
  });

  const receipt = createExpressAction(({ req }) => {
    if (!req.file) throw httpError(422, 'Choose a file');
    store.receipts.push({ filename: req.file.originalname, size: req.file.size, customer: req.session.user! });
    return Reply.redirect('/', 303);
  });

  return createBranch({
    routes: [
      { method: 'GET', url: '/', actions: [home] },
      { method: 'POST', url: '/orders', actions: [fromExpress(requireLogin), order] },
      { method: 'POST', url: '/receipts', actions: [fromExpress(requireLogin, upload), receipt] },
    ],
  });
}

export function createShop(store = new Store(), logger?: Logger): App {
  return createApp(
    {
      logger,
      branches: [
        expressBranch('/assets', express.static(ASSETS)),
        expressBranch('/account', accountRouter(store)),
        expressBranch('/api/orders', ordersBranch(store)),
        expressBranch('/', pagesBranch(store)),
        expressBranch('/', notFound),
      ],
      errorHandlers: [fromErrorMiddleware(errorMiddleware)],
    },
    { compat: true, before: [fromExpress(express().disable('x-powered-by'), commonMiddleware())] },
  );
}

export default createShop();
