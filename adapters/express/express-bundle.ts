import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { Bundle, BundleContext, Params } from '../../src/index';

/** What an app's own request type says of its params or query, unless that is no more than Express says. */
type Own<Req, Key extends 'params' | 'query', Otherwise> =
  Req extends Record<Key, infer Value> ? (Request[Key] extends Value ? Otherwise : Value) : Otherwise;

/** A bundle whose `req` and `res` are Express's. `params` and `query` follow an app's own request type. */
export type ExpressBundle<
  Req extends IncomingMessage = Request,
  Res extends ServerResponse = Response,
  Context = BundleContext,
> = Bundle<Context, Req, Res, Own<Req, 'params', Params>> & { query: Own<Req, 'query', unknown> };
