const { inject } = require('arbor-express');
const app = require('./app');

test('a moved route answers', async () => {
  expect(await inject(app, { method: 'POST', url: '/s/orders', body: { a: 1 } }).getResponse()).toEqual({ a: 1 });
});
