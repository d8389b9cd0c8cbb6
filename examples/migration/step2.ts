// Step 2: a branch has replaced the router of /api/orders, and the rest is still Express.
import type { Express } from 'express';
import { toRouter } from 'arbor-express/express';
import { Store } from './data';
import { expressShop } from './express-routes';
import { ordersBranch } from './orders-branch';

export function createShop(store = new Store()): Express {
  return expressShop(store, toRouter(ordersBranch(store), { compat: true }));
}

export default createShop();
