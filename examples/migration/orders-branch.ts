import { createAction, createBranch, type Action, type BranchData, type Bundle } from 'arbor-express';
import { createExpressAction, fromExpress } from 'arbor-express/express';
import type { Order, Store } from './data';
import { requireLogin } from './middleware';

/** Adds the order in the request's body, be it JSON or a form. */
export async function placeOrder(
  store: Store,
  getBody: Bundle['getBody'],
  customer: string | undefined,
): Promise<Order> {
  const { item, quantity } = await getBody<{ item: unknown; quantity: number }>({
    trim: true,
    required: ['item', 'quantity'],
    numbers: ['quantity'],
  });
  return store.addOrder(item, quantity, customer);
}

/** The handlers of the JSON API, as actions. Every step of the move uses them unchanged. */
export function orderActions(store: Store): Record<'list' | 'show' | 'create' | 'remove', Action> {
  return {
    list: () => store.orders,
    show: createAction(({ params }) => store.findOrder(params.id)),
    create: createExpressAction(async ({ req, res, getBody }) => {
      const order = await placeOrder(store, getBody, req.session.user);
      res.status(201).location(`/api/orders/${order.id}`);
      return order;
    }),
    remove: createExpressAction(({ res, params }) => {
      store.removeOrder(params.id);
      res.status(204);
    }),
  };
}

/** The JSON API as a branch. */
export function ordersBranch(store: Store): BranchData {
  const { list, show, create, remove } = orderActions(store);
  return createBranch({
    routes: [
      { method: 'GET', actions: [list] },
      { method: 'GET', url: '/:id', actions: [show] },
      { method: 'POST', actions: [create] },
      { method: 'DELETE', url: '/:id', actions: [fromExpress(requireLogin), remove] },
    ],
  });
}
