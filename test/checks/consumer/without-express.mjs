// Runs in a project that has no Express.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { createApp, inject, silentLogger } from 'arbor-express';
import { toMiddleware } from 'arbor-express/connect';

const require = createRequire(import.meta.url);
assert.throws(() => require.resolve('express'));
assert.deepEqual(
  Object.keys(require.cache).filter((path) => /adapters.(kequapp|migrate|express)/.test(path)),
  [],
);

const app = createApp({ logger: silentLogger, routes: [{ method: 'GET', actions: [() => 'tea'] }] });
assert.equal(await inject(toMiddleware(app)).getResponse(), 'tea');
const { compare } = await import('arbor-express/migrate');
assert.equal((await compare(app, app, [{}])).ok, true);
