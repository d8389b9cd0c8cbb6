import { createBranch, Reply, type Action, type BranchData } from 'arbor-express';
import { createExpressAction, fromExpress } from 'arbor-express/express';
import type { Store } from './data';
import { readOrder } from './express-routes';
import { requireLogin } from './middleware';

/** The handlers of the JSON API, as actions. Every step of the move uses them unchanged. */
export function orderActions(store: Store): Record<'list' | 'show' | 'create' | 'remove', Action> {
  return {
    list: () => Reply.json(store.orders),
    show: ({ params }) => Reply.json(store.findOrder(params.id)),
    create: createExpressAction(({ req, res }) => {
      const { item, quantity } = readOrder(req);
      const order = store.addOrder(item, quantity, req.session.user);
      res.location(`/api/orders/${order.id}`);
      return Reply.json(order, 201);
    }),
    remove: ({ params }) => {
      store.removeOrder(params.id);
      return Reply.end(204);
    },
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
