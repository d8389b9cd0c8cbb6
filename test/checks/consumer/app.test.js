const { inject } = require('arbor-express');
const supertest = require('supertest');
const { exports: entries } = require('arbor-express/package.json');
const app = require('./app');
const moved = require('./plain');

test('a moved route answers', async () => {
  expect(await inject(app, { method: 'POST', url: '/s/orders', body: { a: 1 } }).getResponse()).toEqual({ a: 1 });
});

test('a request is logged', async () => {
  const info = jest.fn();
  const branch = { logger: { info }, routes: [{ method: 'GET', actions: [() => 'tea'] }] };
  expect(await inject(branch).getResponse()).toBe('tea');
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(info.mock.calls).toEqual([[expect.stringMatching(/^200 GET \/ \d+ms$/)]]);
});

test('what move wrote takes a JSON body, and passes an error on', async () => {
  await supertest(moved)
    .post('/')
    .send({ a: 1 })
    .expect(201, { got: { a: 1 } });
  await supertest(moved).get('/').expect(409, 'planned');
});

test.each(Object.keys(entries))('the entry %s loads', (entry) => {
  expect(Object.keys(require(`arbor-express${entry.slice(1)}`))).not.toEqual([]);
});
