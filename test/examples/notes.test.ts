import supertest from 'supertest';
import { inject } from 'arbor-express';
import { app } from '../../examples/notes/app';
import { allNotes } from '../../examples/notes/store';
import { app as withoutExpress } from '../../examples/notes/without-express';

const login = { name: 'demo', password: 'green tea' };
const note = { id: 1, owner: 'demo', text: 'Buy tea', tags: [] };

beforeEach(() => void allNotes.splice(0, Infinity, { ...note }, { ...note, id: 2, owner: 'other' }));

async function signIn(target) {
  const { res, getResponse } = inject(target, { method: 'POST', url: '/session', body: login });
  await getResponse();
  return { Cookie: res.headers['set-cookie'][0].split(';')[0] };
}

describe.each([
  ['mounted in Express', app],
  ['without Express', withoutExpress],
])('%s', (_, target) => {
  test('a guest, a wrong password and a forged cookie are refused', async () => {
    await supertest(target)
      .post('/session')
      .send({ ...login, password: 'coffee' })
      .expect(401);
    for (const url of ['/notes', '/profile']) {
      await supertest(target).get(url).expect(401);
      await supertest(target).get(url).set('Cookie', 'sid=demo').expect(401);
    }
  });

  test('by supertest: sign in, add a note, upload, download, sign out', async () => {
    const client = supertest.agent(target);
    await client.post('/session').send(login).expect(204);
    await client.get('/profile').expect({ name: 'demo' });
    await client
      .post('/notes')
      .send({ text: ' Boil water ' })
      .expect(201, { ...note, id: 3, text: 'Boil water' });
    await client.get('/notes/3/file').expect(404);
    await client.put('/notes/2/file').attach('file', Buffer.from('a'), 'a.txt').expect(404);
    await client.put('/notes/3/file').attach('file', Buffer.alloc(100_001), 'a.txt').expect(422);
    await client.put('/notes/3/file').attach('file', Buffer.from('95 °C'), '報告.txt').expect(200);
    const { body, headers } = await client.get('/notes/3/file').expect(200);
    expect([String(body), decodeURIComponent(headers['content-disposition'])]).toEqual([
      '95 °C',
      expect.stringContaining('報告.txt'),
    ]);
    await client.delete('/session').expect(204);
    await client.get('/notes').expect(401);
  });

  test('by inject: list, refuse, upload, download', async () => {
    const headers = await signIn(target);
    const ask = (url, options?) => inject(target, { url, headers, ...options }).getResponse();
    expect(await ask('/notes')).toEqual([note]);
    expect((await ask('/notes', { method: 'POST', body: { text: ' ' } })).error.cause).toEqual({
      'body.text': 'is required',
    });
    const body = new FormData();
    body.append('file', new Blob(['assam']), 'list.txt');
    expect(await ask('/notes/1/file', { method: 'PUT', body })).toEqual({ ...note, filename: 'list.txt' });
    expect(String(await ask('/notes/1/file'))).toBe('assam');
  });
});

test('a cookie from the Express app is valid without Express', async () => {
  expect(await inject(withoutExpress, { url: '/profile', headers: await signIn(app) }).getResponse()).toEqual({
    name: 'demo',
  });
});
