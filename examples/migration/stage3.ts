// Stage 3, the third step: Arbor is the outer app, with the remaining middleware wrapped.
import express from 'express';
import { createApp, Ex, staticDirectory, type App, type Logger } from 'arbor-express';
import { createExpressAction, expressBranch, fromErrorMiddleware, fromExpress } from 'arbor-express/express';
import { Store } from './data';
import {
  accountRouter,
  ASSETS,
  commonMiddleware,
  errorMiddleware,
  MAX_UPLOAD_BYTES,
  notFound,
  requireLogin,
  upload,
} from './middleware';
import { ordersBranch, placeOrder } from './orders-branch';
import { homePage } from './pages';

export function createShop(store = new Store(), logger?: Logger): App {
  const home = createExpressAction(({ req, res, cookies }) => {
    res.setHeader('Content-Type', 'text/html; charset=utf-8');
    return homePage(store, req.session.user, cookies.get('lastItem'));
  });

  const order = createExpressAction(async ({ req, res, cookies, getBody }) => {
    const { item } = await placeOrder(store, getBody, req.session.user);
    cookies.set('lastItem', item, { maxAge: 3600, httpOnly: true });
    res.redirect(303, '/');
  });

  const receipt = createExpressAction(async ({ req, res, getBody }) => {
    const [, [file]] = await getBody({ multipart: true, maxPayloadSize: 2 * MAX_UPLOAD_BYTES });
    if (!file) throw Ex.UnprocessableContent('Choose a file');
    store.receipts.push({ filename: file.filename, size: file.data.length, customer: req.session.user! });
    res.redirect(303, '/');
  });

  return createApp(
    {
      logger,
      errorHandlers: [fromErrorMiddleware(errorMiddleware)],
      routes: [
        { method: 'GET', url: '/', actions: [home] },
        { method: 'GET', url: '/assets/**', actions: [staticDirectory({ location: ASSETS })] },
        { method: 'POST', url: '/orders', actions: [fromExpress(requireLogin), order] },
        { method: 'POST', url: '/receipts', actions: [fromExpress(requireLogin, upload), receipt] },
      ],
      branches: [
        { url: '/api/orders', branches: [ordersBranch(store)] },
        expressBranch('/account', accountRouter(store)),
        expressBranch('/', notFound),
      ],
    },
    { compat: true, before: [fromExpress(express().disable('x-powered-by'), commonMiddleware())] },
  );
}

export default createShop();
