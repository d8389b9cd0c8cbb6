import { Router } from 'express';

const router = Router();

router.post<{ id: string }, Order, { count: number }>('/:id', (req, res) => {
  res.json(add(req.params.id, req.body.count));
});
router.get<never, Order[]>('/', (_req, res) => res.json(orders));
