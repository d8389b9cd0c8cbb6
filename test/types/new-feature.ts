// A whole feature, with no cast and no type argument but the guard's.
import express from 'express';
import multer from 'multer';
import { z } from 'zod';
import { createBranch, createGuard, Reply, route, validateRequest } from 'arbor-express';
import { fromExpress, toMiddleware } from 'arbor-express/express';
import { typeOf } from './exact';

interface User {
  name: string;
}
declare function userOf(sid: string | undefined): Promise<User>;
declare function find(id: string, user: User): object;
declare function add(note: { text: string }, user: User): object;
declare function pathOf(id: string): string;
const NewNote = z.object({ text: z.string() });
const app = express();

const signedIn = createGuard<{ user: User }>(async ({ cookies, context }) => {
  context.user = await userOf(cookies.get('sid', { signed: true }));
});

export const notes = createBranch({
  routes: [
    route.get('/:id', signedIn, ({ params, context }) => find(params.id, context.user)),
    route.post('/', signedIn, validateRequest({ body: NewNote }), ({ context }) =>
      Reply.json(add(context.body, context.user), 201),
    ),
    route.get('/:id/file', signedIn, ({ params }) => Reply.download(pathOf(params.id), 'note.txt')),
    route.put('/', signedIn, fromExpress(multer().single('a')), ({ req, context }) => [
      req.file?.size,
      context.user.name,
    ]),
  ],
});

app.get('/old', toMiddleware(signedIn), (req, res) => res.json(signedIn.contextOf(req).user));
// @ts-expect-error -- the guard adds no such key
app.get('/old', toMiddleware(signedIn), (req, res) => res.json(signedIn.contextOf(req).usr));

export const paged = validateRequest({ query: z.object({ page: z.coerce.number() }), params: NewNote });
route.get('/', paged, ({ context }) => typeOf(context.query.page).is<number>(true));
// @ts-expect-error -- no schema checks the body
route.get('/', paged, ({ context }) => context.body);
// @ts-expect-error -- no such part
validateRequest({ bdy: NewNote });
// @ts-expect-error -- not a schema
validateRequest({ body: { text: z.string() } });
// @ts-expect-error -- no such option
Reply.sendFile('a', { rot: '.' });
