const express = require('express');
const { Reply } = require('arbor-express');
const { fromExpress, mount } = require('arbor-express/express');

const orders = {
  list: () => Reply.json(store.all()),
  show,
  remove(req, res) {
    store.remove(req.params.id, () => res.end());
  },
};
function show({ params }) {
  return Reply.json(store.find(params.id));
}

const router = express.Router();
router.use(requireLogin);
/** Its own helper. */
const noteOf = (order) => `Order
  ${order.id}`;

const postNewActions = [
  fromExpress(limit(10), isAdmin),
  async ({ req }) => {
    // Saved at once.
    return Reply.send(noteOf(await store.add(req.body)));
  },
];

mount(router, {
  routes: [
    // Newest first
    { method: 'GET', url: '/', actions: [orders.list] },
    { method: 'GET', url: '/:id', actions: [orders.show] },
    { method: 'DELETE', url: '/:id', actions: [fromExpress(isAdmin), fromExpress(orders.remove)] }, // By id

    { method: 'POST', url: '/new', actions: postNewActions },
    { method: 'POST', url: '/create', actions: postNewActions },
  ],
}, { compat: true });

module.exports = router;
