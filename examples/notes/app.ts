// An Express app as it was, with one branch mounted in it. The branch's guard protects an old router too.
import cookieParser from 'cookie-parser';
import express, { type ErrorRequestHandler, type Request } from 'express';
import multer from 'multer';
import { toMiddleware, toRouter } from 'arbor-express/express';
import { notes, signedIn } from './notes';
import type { User } from './store';

const profile = express.Router().put('/avatar', multer().single('avatar'), (req: Request & { user?: User }, res) => {
  res.json({ name: req.user?.name, bytes: req.file?.size });
});

const showError: ErrorRequestHandler = (error, _req, res, _next) => void res.sendStatus(error.status ?? 500);

export const app = express();
app.use(cookieParser(), express.json());
app.use('/api/notes', toRouter(notes));
app.use('/profile', toMiddleware(signedIn), profile);
app.use(showError);
