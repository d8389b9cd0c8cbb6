import { execSync, spawn } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import supertest from 'supertest';
import commonjsApp from '../../examples/commonjs/app';
import { app as connectApp } from '../../examples/connect/app';
import { createWebhookApp } from '../../examples/webhook/app';

test('webhook: the signature is of the bytes as they were sent', async () => {
  const body = '{ "event" : "paid" }';
  const signature = createHmac('sha256', 'key').update(body).digest('hex');
  const deliver = (sent) =>
    supertest(createWebhookApp('key')).post('/webhook').type('json').set('X-Signature', signature).send(sent);
  await deliver(body).expect(200, { received: 'paid' });
  await deliver('{"event":"paid"}').expect(401);
});

test('connect', async () => {
  await supertest(connectApp)
    .get('/api/teas/assam')
    .expect({ tea: 'assam' })
    .expect('Access-Control-Allow-Origin', '*');
  await supertest(connectApp).get('/api/other').expect('Still Connect');
});

test('commonjs', async () => {
  await supertest(commonjsApp).get('/api/old').expect({ from: 'Express' });
  await supertest(commonjsApp).get('/api/new').expect({ from: 'Arbor' });
});

test('the built shop starts, and the curl lines that it prints work', async () => {
  const server = spawn(process.execPath, ['build/examples/migration/server.js'], {
    env: { ...process.env, PORT: '0' },
  });
  try {
    const lines = String(await once(server.stdout, 'data')).match(/curl .*/g);
    expect(lines.map((line) => execSync(`${line} -sS --noproxy '*'`, { encoding: 'utf8' }))).toEqual([
      expect.stringContaining('Sencha'),
      expect.stringContaining('"id":2'),
      '{"message":"quantity must be a number"}',
      expect.stringContaining('See Other'),
    ]);
  } finally {
    server.kill();
  }
});
