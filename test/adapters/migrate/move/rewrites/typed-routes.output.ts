import { Router } from 'express';
import type { Request } from 'express';
import { Reply } from 'arbor-express';
import { toHandler } from 'arbor-express/express';

const router = Router();

router.post<{ id: string }, Order, { count: number }>('/:id', toHandler<Request<{ id: string }, Order, { count: number }>>(({ req, params }) => {
  return Reply.json<Order>(add(params.id, req.body.count));
}));
router.get<never, Order[]>('/', toHandler(() => Reply.json<Order[]>(orders)));
