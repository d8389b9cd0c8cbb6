import express, { type Request } from 'express';
import { Reply, route } from 'arbor-express';
import { type ExpressBundle, mount } from 'arbor-express/express';

export const show = ({ params }: ExpressBundle<Request<{ id: string }>>) => Reply.json(params.id);

export default mount(express.Router().use(guard), { routes: [
  route.get('/:id', show), // One
  route.post('/', ({ req }) => Reply.json(req.body)),
] }, { compat: true })
  .use(errors);
