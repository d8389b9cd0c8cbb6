// The Express code that stays to the end: the last step wraps it.
import { randomBytes } from 'node:crypto';
import cookieParser from 'cookie-parser';
import express, { type ErrorRequestHandler, type RequestHandler, type Router } from 'express';
import session from 'express-session';
import multer from 'multer';
import { httpError, type Store } from './data';
import { errorPage, loginPage } from './pages';

declare module 'express-session' {
  interface SessionData {
    user: string;
  }
}

export const ASSETS = 'examples/migration/public';
const MAX_UPLOAD_BYTES = 2e6;

export function commonMiddleware(): RequestHandler[] {
  const secret = randomBytes(32).toString('hex');
  return [
    cookieParser(secret),
    session({ secret, resave: false, saveUninitialized: false, cookie: { sameSite: 'lax' } }),
    express.json(),
    express.urlencoded({ extended: false }),
  ];
}

export const requireLogin: RequestHandler = (req, _res, next) =>
  next(req.session.user ? undefined : httpError(401, 'Log in first'));

export const upload: RequestHandler = multer({
  defParamCharset: 'utf8',
  limits: { fileSize: MAX_UPLOAD_BYTES },
}).single('receipt');

export function accountRouter(store: Store): Router {
  return express
    .Router()
    .post('/login', (req, res, next) => {
      const { name, password } = req.body ?? {};
      if (!store.checkPassword(String(name), String(password)))
        return void res.status(401).send(loginPage('Wrong name or password'));
      req.session.regenerate((error) => {
        if (error) return next(error);
        req.session.user = String(name);
        res.redirect(303, '/');
      });
    })
    .post('/logout', (req, res, next) => {
      req.session.destroy((error) => (error ? next(error) : res.redirect(303, '/')));
    });
}

export const notFound: RequestHandler = (_req, _res, next) => next(httpError(404, 'Not Found'));

export const errorMiddleware: ErrorRequestHandler = (error, req, res, _next) => {
  const status = error instanceof multer.MulterError ? 400 : (error.status ?? 500);
  const message = status < 500 ? error.message : 'Something went wrong';
  if (status >= 500) console.error(error);
  if (req.originalUrl.startsWith('/api/')) res.status(status).json({ message });
  else res.status(status).send(errorPage(message));
};
