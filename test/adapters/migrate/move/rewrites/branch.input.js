const express = require('express');

const orders = {
  list: (req, res) => res.json(store.all()),
  show,
  remove(req, res) {
    store.remove(req.params.id, () => res.end());
  },
};
function show(req, res) {
  res.json(store.find(req.params.id));
}

const router = express.Router();
router.use(requireLogin);
// Newest first
router.get('/', orders.list);
router.route('/:id').get(orders.show).delete(isAdmin, orders.remove); // By id

/** Its own helper. */
const noteOf = (order) => `Order
  ${order.id}`;

router.post(['/new', '/create'], [limit(10), isAdmin], async (req, res) => {
  // Saved at once.
  res.send(noteOf(await store.add(req.body)));
});

module.exports = router;
