import { writeFile } from 'node:fs/promises';
import { z } from 'zod';
import { createBranch, Ex, Reply, route, validateRequest } from 'arbor-express';
import { signedIn } from './signed-in';
import { add, find, notesOf, pathOf } from './store';

const NewNote = z.object({ text: z.string().trim().min(1, 'is required'), tags: z.array(z.string()).default([]) });
const Upload = z.object({ file: z.file().max(100_000, 'is larger than 100 kB') });

export const notes = createBranch({
  actions: [signedIn],
  routes: [
    route.get('/', ({ context }) => notesOf(context.user)),
    route.get('/:id', ({ params, context }) => find(params.id, context.user)),
    route.post('/', validateRequest({ body: NewNote }), ({ context }) =>
      Reply.json(add(context.body, context.user), 201),
    ),
    route.put('/:id/file', validateRequest({ body: Upload }), async ({ params, context: { body, user } }) => {
      const note = find(params.id, user);
      await writeFile(pathOf(note), Buffer.from(await body.file.arrayBuffer()));
      note.filename = body.file.name;
      return note;
    }),
    route.get('/:id/file', ({ params, context }) => {
      const note = find(params.id, context.user);
      if (note.filename === undefined) throw Ex.NotFound('This note has no file');
      return Reply.download(pathOf(note), note.filename);
    }),
  ],
});
