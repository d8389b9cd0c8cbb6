import express from 'express';
import { Reply, route } from 'arbor-express';
import { mount } from 'arbor-express/express';

export async function list() {
  return Reply.json(await store.all());
}

export const orders = {
  async show({ params }) {
    return Reply.json(await store.find(params.id));
  },
  count: () => {
    return Reply.json(store.size);
  },
};

export const router = express.Router();
const routes = [
  route.get('/', list),
  route.get('/count', orders.count),
  route.get('/:id', orders.show),
];
mount(router, { routes }, { compat: true });
