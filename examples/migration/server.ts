import type { AddressInfo } from 'node:net';
import { createServer } from 'arbor-express/express';
import step0 from './step0';
import step1 from './step1';
import step2 from './step2';
import step3 from './step3';

const STEPS = new Map([
  ['0', { app: step0, about: 'all Express' }],
  ['1', { app: step1, about: 'the handlers of /api/orders are Arbor actions, in Express routes' }],
  ['2', { app: step2, about: '/api/orders is an Arbor branch, the rest is Express' }],
  ['3', { app: step3, about: 'Arbor on node:http, with middleware wrapped' }],
]);

const chosen = process.argv[2] ?? '2';
const step = STEPS.get(chosen);
if (!step) {
  console.error('Usage: npm start -- [0|1|2|3]');
  process.exit(2);
}

const server = createServer(step.app).listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log(`The tea shop, step ${chosen}: ${step.about}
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
