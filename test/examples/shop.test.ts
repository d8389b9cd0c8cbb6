import supertest from 'supertest';
import { silentLogger } from 'arbor-express';
import { createShop as step0 } from '../../examples/migration/step0';
import { createShop as step1 } from '../../examples/migration/step1';
import { createShop as step2 } from '../../examples/migration/step2';
import { createShop as step3 } from '../../examples/migration/step3';

describe.each([
  ['all Express', step0],
  ['actions in Express routes', step1],
  ['Arbor in Express', step2],
  ['Arbor on node:http', step3],
])('%s', (_, createShop) => {
  let agent;
  beforeEach(() => void (agent = supertest.agent(createShop(undefined, silentLogger))));
  const logIn = (password = 'oolong') => agent.post('/account/login').type('form').send({ name: 'demo', password });

  test('logs in and out', async () => {
    await agent
      .get('/')
      .expect('Content-Type', 'text/html; charset=utf-8')
      .expect(/Log in/);
    await logIn('wrong').expect(401, /Wrong name or password/);
    await logIn().expect(303).expect('Location', '/');
    await agent.get('/').expect(/Sencha/);
    await agent.post('/account/logout').expect(303);
    await agent.get('/').expect(/Log in/);
  });

  test("takes an order by form, and escapes the user's text", async () => {
    const order = () => agent.post('/orders').type('form').send({ item: '"><script>é', quantity: '2' });
    await order().expect(401, /Log in first/);
    await logIn();
    await order()
      .expect(303)
      .expect('Set-Cookie', /lastItem=.*Max-Age=3600;/);
    const { text } = await agent.get('/');
    expect(text).toContain('<td>&#34;&#62;&#60;script&#62;é<td>2<td>demo');
    expect(text).toContain('value="&#34;&#62;&#60;script&#62;é"');
    await agent.get('/').set('Cookie', 'lastItem=j:{"toString":1}').expect(200);
  });

  test('takes an upload', async () => {
    await logIn();
    await agent.post('/receipts').attach('receipt', Buffer.alloc(1.5e6), 'reçu <1>.txt').expect(303);
    await agent.get('/').expect(/reçu &#60;1&#62;.txt .*1500000 bytes/);
    await agent
      .post('/receipts')
      .field('other', '1')
      .expect(422, /Choose a file/);
    await agent
      .post('/receipts')
      .attach('receipt', Buffer.alloc(3e6), 'large')
      .expect(400, /File too large/);
  });

  test('serves the JSON API', async () => {
    const order = { id: 2, item: 'Assam', quantity: 3, customer: 'guest' };
    await agent
      .post('/api/orders')
      .send({ item: ' Assam ', quantity: '3' })
      .expect(201, order)
      .expect('Location', '/api/orders/2');
    const { headers } = await agent.get('/api/orders/2').expect(200, order);
    await agent.get('/api/orders/2').set('If-None-Match', headers.etag).expect(304);
    await agent.delete('/api/orders/2').expect(401, { message: 'Log in first' });
    await logIn();
    await agent.delete('/api/orders/2').expect(204);
    expect((await agent.get('/api/orders')).body).toHaveLength(1);
  });

  test('keeps its error format', async () => {
    await agent
      .post('/api/orders')
      .send({ quantity: 'lots' })
      .expect(422, { message: 'item is required, quantity must be a number' });
    await agent
      .post('/api/orders')
      .type('json')
      .send('{')
      .expect(400, /"message":.*JSON/);
    await agent.get('/api/orders/9').expect(404, { message: 'No such order' });
    await agent.get('/api/other').expect(404, { message: 'Not Found' });
    await agent.get('/account/other').expect(404, /Back to the shop/);
  });

  test('serves assets', async () => {
    await agent.get('/assets/shop.css').expect(200).expect('Content-Type', 'text/css; charset=utf-8');
    await agent.get('/assets/none.css').expect(404, /Not Found/);
  });
});
