import connect from 'connect';
import express5 from 'express';
import express4 from 'express4';
import { createApp, silentLogger } from 'arbor-express';
import { toMiddleware } from 'arbor-express/connect';
import * as adapter5 from 'arbor-express/express';
import { sample } from './matrix';

// The adapter as a project with Express 4 installed loads it: same files, and the real Express 4 under its usual name.
function adapterOn4() {
  let adapter;
  jest.isolateModules(() => {
    jest.doMock('express', () => express4);
    adapter = require('arbor-express/express');
    // The adapter loads Express on first use.
    adapter.toRouter({});
  });
  jest.dontMock('express');
  return adapter;
}

export const expresses = [
  { name: 'Express 4', major: 4, express: express4, adapter: adapterOn4() },
  { name: 'Express 5', major: 5, express: express5, adapter: adapter5 },
];

/** Both Express versions through both adapters. `translate` gives what `app.use` takes. */
export const expressHosts = expresses.flatMap((each) => [
  { ...each, name: `${each.name} router`, translate: each.adapter.toRouter, create: () => each.express() },
  { ...each, name: `${each.name} middleware`, translate: toMiddleware, create: () => each.express() },
]);

export const mountingHosts = [
  { name: 'Connect', translate: toMiddleware, create: () => connect(), adapter: adapter5 },
  ...expressHosts,
];

export const quiet = (branch) => ({ logger: silentLogger, ...branch });

const everyHost = [
  { name: 'node:http', adapter: adapter5, build: (branch, options?) => createApp(quiet(branch), options) },
  ...mountingHosts.map(({ name, translate, create, adapter }) => ({
    name,
    adapter,
    build: (branch, options?) => create().use(translate(quiet(branch), { fallthrough: false, ...options })),
  })),
];

/**
 * Every host. `build` gives a listener in which Arbor answers every request. Under `npm test`, Connect stands for the
 * three hosts that take `toMiddleware`.
 */
export const hosts = sample(everyHost, ({ name }) => !name.endsWith('middleware'));
