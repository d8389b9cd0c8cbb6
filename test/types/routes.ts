import express from 'express';
import { createApp, createBranch, createRoute, type Action, type Bundle, type RouteData } from 'arbor-express';
import type * as arbor from 'arbor-express';
import { toHandler } from 'arbor-express/express';
import { typeOf } from './exact';

createRoute({
  method: 'GET',
  url: '/shops/:shop/files/:id/**',
  actions: [
    ({ params }) => {
      typeOf([params.shop, params.id, params.wild]).is<string[]>(true);
      typeOf(params.fromTheMount).is<string | undefined>(true);
    },
  ],
});
declare const url: string;
createRoute({ method: 'GET', url, actions: [({ params }) => typeOf(params).is<Record<string, string>>(true)] });

interface Auth {
  user: { name: string };
}
const greet: Action<Auth> = ({ context }) => typeOf(context.user.name).is<string>(true);
declare const signedIn: Bundle<Auth>;
greet(signedIn);
export const asAction = <T>(fn: (bundle: Bundle<T>) => unknown): Action<T> => fn;
export const call = <T>(action: Action<T>, bundle: Bundle<T>) => action(bundle);
const route: RouteData = createRoute({ method: 'GET', url: '/:id', actions: [greet] });
createBranch({ actions: [greet], routes: [route, { method: 'GET', actions: [greet] }] });
createApp({}, { before: [greet, ({ query }) => query.page], onError: (ex, { route }) => [ex.statusCode, route?.url] });
export const first: Action | undefined = route.actions?.[0];
// @ts-expect-error -- middleware is no action
createRoute({ method: 'GET', actions: [(_req: object, _res: object) => 1] });

express().get(
  '/:id',
  toHandler(greet),
  toHandler([({ signal }) => typeOf(signal).is<AbortSignal>(true)], { when: (req) => req.secure }),
);
express().get(
  '/',
  toHandler(({ params }) => params.id),
  toHandler({ actions: [({ query }) => query.a] }),
);

// One declaration types `context` for a whole app.
declare module 'arbor-express' {
  interface BundleContext {
    tenant?: { id: number };
  }
}
createBranch({ actions: [({ context }) => typeOf(context.tenant?.id).is<number | undefined>(true)] });

// The names that code written for Arbor imports.
export const renderer: arbor.Renderer = (payload, { res }) => void res.end(String(payload));
export const handler: arbor.ErrorHandler = (ex) => ex.statusCode;
export const log: arbor.LoggerFn = console.log;
export const paths: [arbor.Pathname, arbor.PathnameWild, arbor.Params] = ['/a', '/a/**', { id: '1' }];
export const headers: arbor.Headers = { a: 1 satisfies arbor.Header };
export const options: arbor.ReqOptions = { headers, rawHeaders: ['A', '1'] };
export const json: arbor.BodyJson = { list: [1, null] satisfies arbor.BodyJsonValue };
export const read = ({ getResponse }: arbor.Inject, how: arbor.GetResponseOptions) =>
  (getResponse satisfies arbor.GetResponse)(how);
