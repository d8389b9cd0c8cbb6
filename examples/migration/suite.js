// The shop's own tests, as a team has them before any move. `npm run test:shop` runs them.
const { test } = require('node:test');
const supertest = require('supertest');
const shop = require('../../build/examples/migration/step0').default;

const guest = supertest(shop);
const customer = supertest.agent(shop);

test('a customer logs in, orders by form and uploads a receipt', async () => {
  await customer.post('/account/login').type('form').send({ name: 'demo', password: 'oolong' }).expect(303);
  await customer.post('/orders').type('form').send({ item: 'Thé vert', quantity: 1 }).expect(303);
  await customer
    .post('/receipts')
    .attach('receipt', Buffer.from([0, 255, 13, 10]), 'scan.png')
    .expect(303);
  await customer.get('/').expect(200, /scan.png/);
});

test('the API lists, adds and shows orders', async () => {
  await guest.get('/api/orders').expect(200);
  await guest.post('/api/orders').send({ item: 'Assam', quantity: 3 }).expect(201);
  await guest.post('/api/orders').send({ quantity: 'lots' }).expect(422);
  await guest.get('/api/orders/3').expect(200, /Assam/);
});

test('only a customer removes an order', async () => {
  await guest.delete('/api/orders/3').expect(401);
  await customer.delete('/api/orders/3').expect(204);
  await guest.get('/api/orders/3').expect(404);
});

test('assets are served, and other urls are not', async () => {
  await guest.get('/assets/shop.css').expect(200);
  await guest.get('/nowhere').expect(404);
});
