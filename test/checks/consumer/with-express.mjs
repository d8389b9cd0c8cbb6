import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import express from 'express';
import { inject } from 'arbor-express';
import { toRouter } from 'arbor-express/express';

const require = createRequire(import.meta.url);
assert.deepEqual(
  Object.keys(require.cache).filter((path) => /adapters.(kequapp|migrate|opentelemetry)/.test(path)),
  [],
);

// Every name is there by require and by named import, and is the same object.
for (const entry of Object.keys(require('arbor-express/package.json').exports).filter(
  (key) => !key.endsWith('.json'),
)) {
  const name = `arbor-express${entry.slice(1)}`;
  const imported = await import(name);
  assert.ok(Object.keys(require(name)).length > 0);
  for (const [key, value] of Object.entries(require(name))) assert.equal(imported[key], value, `${name}: ${key}`);
}

// What relies on the inside of Express's router, on this release of it.
const router = toRouter({ routes: [{ method: 'GET', url: '/v1.0*(a)/:id/**', actions: [({ params }) => params] }] });
router.param('id', (req, res, next, id) => next(void (req.params.id = `#${id}`)));
const app = express()
  .use('/:shop', router)
  .use((req, res) => res.json('host'));
const ask = (url, method) => inject(app, { url: `/s/v1.0*(a)${url}`, method }).getResponse();
assert.deepEqual(await ask('/7/a%20b'), { shop: 's', id: '#7', wild: '/a b' });
assert.deepEqual(await ask('/7'), { shop: 's', id: '#7', wild: '/' });
assert.equal((await ask('/%zz')).error.statusCode, 400);
assert.equal(await ask('/7', 'OPTIONS'), 'host');
