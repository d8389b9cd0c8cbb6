// Runs the compiled notes example in a project that has neither Express nor its types.
const assert = require('node:assert/strict');
const { inject } = require('arbor-express');
const { app } = require('./notes/without-express');

for (const name of ['express', '@types/express/package.json']) assert.throws(() => require.resolve(name));

async function main() {
  const login = inject(app, { method: 'POST', url: '/session', body: { name: 'demo', password: 'green tea' } });
  await login.getResponse();
  const headers = { Cookie: login.res.headers['set-cookie'][0].split(';')[0] };
  const ask = (method, url, body) => inject(app, { method, url, headers, body }).getResponse();
  const form = new FormData();
  form.append('file', new Blob(['assam']), '報告.txt');

  assert.equal((await ask('POST', '/notes', { text: 'Buy tea' })).id, 1);
  assert.equal((await ask('PUT', '/notes/1/file', form)).filename, '報告.txt');
  assert.equal(String(await ask('GET', '/notes/1/file')), 'assam');
}
main();
