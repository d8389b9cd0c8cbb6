import express from 'express';

export async function list(req, res) {
  res.json(await store.all());
}

export const orders = {
  async show(req, res) {
    res.json(await store.find(req.params.id));
  },
  count: (req, res) => {
    res.json(store.size);
  },
};

export const router = express.Router();
router.get('/', list);
router.get('/count', orders.count);
router.get('/:id', orders.show);
