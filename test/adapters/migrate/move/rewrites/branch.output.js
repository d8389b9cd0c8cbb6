const express = require('express');
const { Reply, route } = require('arbor-express');
const { toHandler, fromExpress, mount } = require('arbor-express/express');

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
const routes = [
  // Newest first
  route.get('/', orders.list),
  route.get('/:id', orders.show),
  route.delete('/:id', fromExpress(isAdmin, orders.remove)), // By id
];
mount(router, { routes }, { compat: true });

/** Its own helper. */
const noteOf = (order) => `Order
  ${order.id}`;

router.post(['/new', '/create'], [limit(10), isAdmin], toHandler(async ({ req }) => {
  // Saved at once.
  return Reply.send(noteOf(await store.add(req.body)));
}));

module.exports = router;
