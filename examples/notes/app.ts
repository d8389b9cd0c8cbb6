import cookieParser from 'cookie-parser';
import express, { type ErrorRequestHandler } from 'express';
import { toMiddleware, toRouter } from 'arbor-express/express';
import { notes } from './notes';
import { session } from './session';
import { signedIn } from './signed-in';

const showError: ErrorRequestHandler = (error, _req, res, _next) => void res.sendStatus(error.status ?? 500);

export const app = express();
app.use(cookieParser(process.env.COOKIE_SECRET ?? 'for the demo only'), express.json());
app.use('/session', toRouter(session));
app.use('/notes', toRouter(notes));
app.get('/profile', toMiddleware(signedIn), (req, res) => void res.json(signedIn.contextOf(req).user));
app.use(showError);
