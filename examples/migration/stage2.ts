// Stage 2: /api/orders is Arbor, and the rest is still Express.
import type { Express } from 'express';
import { toRouter } from 'arbor-express/express';
import { Store } from './data';
import { expressShop } from './express-routes';
import { ordersBranch } from './orders-branch';

export function createShop(store = new Store()): Express {
  // The two options keep what clients already get: the shop's own error format, and ETags.
  return expressShop(store, toRouter(ordersBranch(store), { forwardErrors: true, etag: true }));
}

export default createShop();
