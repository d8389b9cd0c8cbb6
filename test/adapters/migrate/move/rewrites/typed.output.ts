import express, { type NextFunction, type Request, type Response } from 'express';
import { Reply } from 'arbor-express';
import { toHandler } from 'arbor-express/express';

type Handler = (req: Request<{ id: string }>, res: Response, next: NextFunction) => Promise<void>;
const PATH = '/whole/:id';
const app = express();

export @sealed class Store {
  accessor count = 0;
}

const show = toHandler<Parameters<Handler>[0]>(async ({ params }) => {
  return Reply.json(params.id);
});
app.get('/alias/:id', show);
app.get(PATH, toHandler<Request<{ id: string }>>(({ req }) => Reply.json(check(req.params))));
app.get('/query', toHandler<Request<object, unknown, unknown, { page?: string }>>(({ req }) => Reply.json(req.query.page)));
