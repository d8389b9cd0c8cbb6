import type { AddressInfo } from 'node:net';
import { createServer } from 'arbor-express/express';
import stage1 from './stage1';
import stage1b from './stage1b';
import stage2 from './stage2';
import stage3 from './stage3';

const STAGES = new Map([
  ['1', { app: stage1, about: 'all Express' }],
  ['1b', { app: stage1b, about: 'the handlers of /api/orders are Arbor actions, in Express routes' }],
  ['2', { app: stage2, about: '/api/orders is an Arbor branch, the rest is Express' }],
  ['3', { app: stage3, about: 'Arbor on node:http, with middleware wrapped' }],
]);

const chosen = process.argv[2] ?? '1b';
const stage = STAGES.get(chosen);
if (!stage) {
  console.error('Usage: npm start -- [1|1b|2|3]');
  process.exit(2);
}

const server = createServer(stage.app).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The tea shop, stage ${chosen}: ${stage.about}
Open ${url} and log in as demo / oolong, or try:

  curl ${url}/api/orders
  curl ${url}/api/orders -H 'Content-Type: application/json' -d '{"item":"Assam","quantity":3}'
  curl ${url}/api/orders -d 'item=Assam&quantity=lots'
  curl ${url}/account/login -d 'name=demo&password=oolong'
`);
});
server.on('error', (error) => {
  console.error(`${error.message}. Choose another port with PORT=3001 npm start`);
  process.exit(1);
});
