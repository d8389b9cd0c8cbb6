import { Router, type Request, type Response } from 'express';

interface Books {
  list(req: Request, res: Response): Promise<void>;
  show(req: Request, res: Response): Promise<void>;
  save(req: Request, res: Response): Promise<void>;
}

export class BookController implements Books {
  constructor(private readonly store: Store) {}

  list = async (req: Request, res: Response): Promise<void> => {
    res.json(await this.store.list(req.query));
  };

  public async show(req: Request, res: Response): Promise<void> {
    res.json(await this.store.find(req.params.id));
  }

  // This stays: it is also called.
  save = async (req: Request, res: Response): Promise<void> => {
    res.end();
  };
}
container.register('books', BookController);

export function routes(books: Books): Router {
  const router = Router();
  router.get('/', books.list);
  router.get('/:id', books.show.bind(books));
  router.post('/', books.save);
  router.use((req, res) => books.save(req, res));
  return router;
}
