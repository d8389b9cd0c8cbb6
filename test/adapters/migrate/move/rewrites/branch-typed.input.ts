import express, { type Request } from 'express';

export const show = (req: Request<{ id: string }>, res: express.Response) => res.json(req.params.id);

export default express
  .Router()
  .use(guard)
  .get('/:id', show) // One
  .post('/', (req, res) => res.json(req.body))
  .use(errors);
