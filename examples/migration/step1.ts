// Step 1: the handlers of /api/orders are actions, and their routes are still Express's.
import express, { type Express } from 'express';
import { toHandler } from 'arbor-express/express';
import { Store } from './data';
import { expressShop } from './express-routes';
import { requireLogin } from './middleware';
import { orderActions } from './orders-branch';

export function createShop(store = new Store()): Express {
  const { list, show, create, remove } = orderActions(store);
  const orders = express
    .Router()
    .get('/', toHandler(list))
    .get('/:id', toHandler(show))
    .post('/', toHandler(create))
    .delete('/:id', requireLogin, toHandler(remove));
  return expressShop(store, orders);
}

export default createShop();
