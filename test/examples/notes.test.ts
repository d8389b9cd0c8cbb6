import supertest from 'supertest';
import { createTestBundle, inject } from 'arbor-express';
import { app } from '../../examples/notes/app';
import { list } from '../../examples/notes/notes';
import { notes } from '../../examples/notes/store';

const headers = { Cookie: 'sid=demo-session' };
const client = () => supertest.agent(app).set(headers);

beforeEach(() => void notes.splice(0, Infinity, { id: 1, owner: 'demo', text: 'Buy tea', tags: [], files: [] }));

test('a guest is refused by the branch and by the old router', async () => {
  await supertest(app).get('/api/notes').expect(401, { problem: 'Sign in first' });
  await supertest(app).put('/profile/avatar').expect(401);
});

test('the old router finds req.user, and multer its upload', () =>
  client()
    .put('/profile/avatar')
    .attach('avatar', Buffer.from('png'), 'a.png')
    .expect(200, { name: 'demo', bytes: 3 }));

test('a note is checked and added', async () => {
  const note = { id: 2, owner: 'demo', text: 'Boil water', tags: ['home'], files: [] };
  await client().post('/api/notes').send({ text: ' Boil water ', tags: 'home' }).expect(201, note);
  await client()
    .post('/api/notes')
    .send({ text: ' ' })
    .expect(422, { problem: 'text is required', fields: { text: 'is required' } });
});

test("a file goes only on the user's own note", async () => {
  const upload = (id) => client().post(`/api/notes/${id}/files`).attach('file', Buffer.from('a'), 'menu.txt');
  await upload(2).expect(404, { problem: 'No such note' });
  expect((await upload(1)).body.files).toEqual(['menu.txt']);
});

test('the renderer writes Markdown', async () => {
  expect(await inject(app, { url: '/api/notes/export', headers }).getResponse()).toBe('- Buy tea\n');
});

test('an action is called directly, past its guard', async () => {
  expect(await list(createTestBundle({ context: { user: { name: 'demo' } } }))).toHaveLength(1);
  expect(await list(createTestBundle({ context: { user: { name: 'other' } } }))).toEqual([]);
});
