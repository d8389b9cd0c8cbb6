import express, { type NextFunction, type Request, type Response } from 'express';

type Handler = (req: Request<{ id: string }>, res: Response, next: NextFunction) => Promise<void>;
const PATH = '/whole/:id';
const app = express();

export @sealed class Store {
  accessor count = 0;
}

const show: Handler = async (req, res) => {
  res.json(req.params.id);
};
app.get('/alias/:id', show);
app.get(PATH, (req, res) => res.json(check(req.params)));
app.get('/query', (req: Request<object, unknown, unknown, { page?: string }>, res) => res.json(req.query.page));
