import { Router, type Request, type Response } from 'express';
import { Reply } from 'arbor-express';
import { toHandler } from 'arbor-express/express';

interface Books {
  list(req: Request, res: Response): Promise<void>;
  show(req: Request, res: Response): Promise<void>;
  save(req: Request, res: Response): Promise<void>;
}

export class BookController implements Books {
  constructor(private readonly store: Store) {}

  list = toHandler(async ({ req }) => {
    return Reply.json(await this.store.list(req.query));
  });

  public show = toHandler(async ({ params }) => {
    return Reply.json(await this.store.find(params.id));
  });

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
