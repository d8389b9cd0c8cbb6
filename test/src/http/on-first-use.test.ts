import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });

test('what is not used is not loaded', () => {
  const loaded = node(
    '-p',
    "require('arbor-express'); require('arbor-express/connect'); Object.keys(require.cache).join()",
  );
  expect(loaded).toContain('exchange.js');
  expect(loaded).not.toMatch(/iconv-lite|modules.(send|cookie|fresh)|busboy|inject\.js|opentelemetry|sentry/);
});

test('a bundler follows what is loaded on first use', () => {
  const folder = mkdtempSync(join(tmpdir(), 'arbor-bundle-'));
  const input = `const { createApp, inject, sendFile, silentLogger } = require(${JSON.stringify(resolve('dist/src/index.js'))});
    const actions = [async ({ res, getBody }) => void res.setHeader('X-A', (await getBody()).a), ({ req, res }) => sendFile(req, res, 'LICENSE')];
    const body = Buffer.from('--b\\r\\nContent-Disposition: form-data; name="a"\\r\\nContent-Type: text/plain; charset=latin1\\r\\n\\r\\ntea\\r\\n--b--');
    const app = createApp({ logger: silentLogger, routes: [{ method: 'POST', actions }] });
    const { res, getResponse } = inject(app, { method: 'POST', body, headers: { 'Content-Type': 'multipart/form-data; boundary=b' } });
    getResponse().then(() => console.log(res.statusCode, res.getHeader('X-A')));`;
  try {
    execFileSync(
      'node_modules/.bin/esbuild',
      ['--bundle', '--platform=node', '--log-level=error', `--outfile=${folder}/app.js`],
      { input },
    );
    expect(node(`${folder}/app.js`)).toBe('200 tea\n');
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test('Express is not loaded before it is needed, so a tracer may start after our import', () => {
  const script = `const { fromExpress, toHandler, toRouter } = require('arbor-express/express');
    const isLoaded = () => require.resolve('express') in require.cache;
    toHandler(() => 1), fromExpress(() => 1);
    [isLoaded(), toRouter({}) && isLoaded()].join()`;
  expect(node('-p', script)).toBe('false,true\n');
});

test("no entry of the library loads the commands' bundled packages", () => {
  const script = `for (const entry of Object.keys(require('./package.json').exports)) require('arbor-express' + entry.slice(1));
    Object.keys(require.cache).join()`;
  expect(node('-p', script)).not.toMatch(/bundled|babel/);
});
