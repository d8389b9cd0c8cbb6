// A new feature, written as a branch.
import { createBranch, createGuard, Ex, type Action } from 'arbor-express';
import { notes as all, sessions, type Note, type User } from './store';

/** Refuses a guest. The old routers read `req.user`, so it sets that too. */
export const signedIn = createGuard<{ user: User }>(({ req, cookies, context }) => {
  const user = sessions.get(cookies.get('sid') ?? '');
  if (!user) throw Ex.Unauthorized('Sign in first');
  context.user = user;
  Object.assign(req, { user });
});

const ownsNote = signedIn.guard<{ note: Note }>(({ params, context }) => {
  context.note = all.find(({ id, owner }) => String(id) === params.id && owner === context.user.name);
  if (!context.note) throw Ex.NotFound('No such note');
});

/** The user's own notes. */
export const list = signedIn.action(({ context }) => all.filter(({ owner }) => owner === context.user.name));

const add = signedIn.action(async ({ res, context, getBody }) => {
  const { text, tags } = await getBody<Note>({ trim: true, required: ['text'], arrays: ['tags'] });
  const note = { id: all.length + 1, owner: context.user.name, text, tags, files: [] };
  all.push(note);
  res.statusCode = 201;
  return note;
});

const attach = ownsNote.action(async ({ context: { note }, getBody }) => {
  const [, files] = await getBody({ multipart: true, maxPayloadSize: 5e6 });
  note.files.push(...files.map(({ filename }) => filename));
  return note;
});

const asMarkdown: Action = ({ res }) => void res.setHeader('Content-Type', 'text/markdown; charset=utf-8');

/** The routes below `/api/notes`. */
export const notes = createBranch({
  actions: [signedIn],
  routes: [
    { method: 'GET', url: '/', actions: [list] },
    { method: 'GET', url: '/export', actions: [asMarkdown, list] },
    { method: 'POST', url: '/', actions: [add] },
    { method: 'POST', url: '/:id/files', actions: [attach] },
  ],
  renderers: [
    {
      contentType: 'text/markdown',
      action: (found: Note[], { res }) => res.end(found.map(({ text }) => `- ${text}\n`).join('')),
    },
  ],
  errorHandlers: [
    {
      contentType: '*',
      action(ex, { res }) {
        res.setHeader('Content-Type', 'application/json');
        // Only an error that was meant has a message for the client.
        return Ex.is(ex) ? { problem: ex.message, fields: ex.cause } : { problem: 'Something went wrong' };
      },
    },
  ],
});
