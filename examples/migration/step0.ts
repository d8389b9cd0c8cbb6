// Before the move: all Express.
import type { Express } from 'express';
import { Store } from './data';
import { expressShop, ordersRouter } from './express-routes';

export function createShop(store = new Store()): Express {
  return expressShop(store, ordersRouter(store));
}

export default createShop();
