import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Ex, sendFile, staticDirectory, staticFile } from 'arbor-express';
import { get, only, type } from '../support/branches';
import { viaInject } from '../support/clients';
import { hosts } from '../support/hosts';
import { onEveryHost } from './every-host';

mkdirSync('build', { recursive: true });
const base = mkdtempSync('build/files-');
const location = `/${base}/public`;
for (const [name, text] of Object.entries({
  'outside.txt': 'secret',
  'public/.env': 'secret',
  'public/.git/config': 'secret',
  'public/private.txt': 'secret',
  'public/site.css': '0123456789',
  'public/thé vert 100%.txt': 'tea',
  'public/a.MENU': 'menu',
  'public/docs/start.html': 'start',
  'public/empty.txt': '',
})) {
  mkdirSync(dirname(join(base, name)), { recursive: true });
  writeFileSync(join(base, name), text);
}
for (const [name, target] of Object.entries({
  'out.txt': '../outside.txt',
  up: '..',
  'env.txt': '.env',
  'alias.css': 'site.css',
  'PRIVATE.txt': 'private.txt',
})) {
  symlinkSync(target, join(base, 'public', name));
}
execFileSync('mkfifo', [join(base, 'public/pipe')]);
afterAll(() => rmSync(base, { recursive: true }));

const guard = ({ params }) => {
  if (params.wild === '/private.txt') throw Ex.Forbidden();
};
const site = {
  actions: [type('text/html')],
  errorHandlers: [{ contentType: 'text/html', action: (ex) => `page ${ex.statusCode} ${ex.message}` }],
  routes: [
    get(
      '/assets/**',
      guard,
      staticDirectory({ location, index: ['index.html', 'start.html'], contentTypes: { '.menu': 'text/x-menu' } }),
    ),
  ],
};

onEveryHost((serve) => {
  test('staticDirectory serves files by type, name and index', async () => {
    const send = serve(site);
    expect(await send('/assets/site.css')).toMatchObject({
      text: '0123456789',
      headers: { 'content-type': 'text/css; charset=utf-8' },
    });
    expect((await send('/assets/a.MENU')).headers['content-type']).toBe('text/x-menu');
    expect((await send('/assets/th%C3%A9%20vert%20100%25.txt')).text).toBe('tea');
    expect((await send('/assets/alias.css')).text).toBe('0123456789');
    expect(await send('/assets/empty.txt')).toMatchObject({ status: 200, text: '' });
    for (const url of ['/assets/docs', '/assets/docs/']) expect((await send(url)).text).toBe('start');
  });

  test('ranges, ETag, 304 and HEAD', async () => {
    const ask = (headers, method = 'GET') => serve(site)({ method, url: '/assets/site.css', headers });
    expect(await ask({ Range: 'bytes=2-4' })).toMatchObject({
      status: 206,
      text: '234',
      headers: { 'content-range': 'bytes 2-4/10' },
    });
    expect(await ask({ Range: 'bytes=50-' })).toMatchObject({
      status: 416,
      text: 'page 416 Range Not Satisfiable',
      headers: { 'content-range': 'bytes */10' },
    });
    const head = await ask({}, 'HEAD');
    expect(head).toMatchObject({ text: '', headers: { 'content-length': '10' } });
    expect((await ask({ 'If-None-Match': head.headers.etag })).status).toBe(304);
  });

  test("a missing file goes to the branch's error handler", async () => {
    for (const url of [
      '/assets/none.css',
      '/assets',
      '/assets/site.css/a',
      '/assets/pipe',
      `/assets/${'a'.repeat(300)}`,
    ]) {
      expect(await serve(site)(url)).toMatchObject({ status: 404, text: 'page 404 Not Found' });
    }
  });

  test('staticFile and sendFile send one file, and end the chain', async () => {
    const later = jest.fn();
    const file = `${location}/site.css`;
    for (const given of [file, `.${file}`, resolve(`.${file}`), pathToFileURL(`.${file}`)]) {
      expect((await serve(only(staticFile({ location: given }), later))()).text).toBe('0123456789');
      expect(
        (await serve(only(({ req, res }) => sendFile(req, res, given, 'text/x-own'), later))()).headers['content-type'],
      ).toBe('text/x-own');
    }
    expect(later).not.toHaveBeenCalled();
    expect((await serve(only(staticFile({ location: file, contentType: 'a/b' })))()).headers['content-type']).toBe(
      'a/b',
    );
    expect((await serve(only(staticFile({ location: `${file}.none` })))()).json).toEqual({
      error: { statusCode: 404, message: 'Not Found' },
    });
  });
});

// supertest would resolve these paths before sending them.
describe.each(hosts)('$name', ({ build }) => {
  test.each([
    '/../outside.txt',
    '/%2e%2e/outside.txt',
    '/..%2foutside.txt',
    '/..%5coutside.txt',
    '/.env',
    '/%2eenv',
    '/.git/config',
    '/out.txt',
    '/up/outside.txt',
    '/env.txt',
    '//private.txt',
    '/./private.txt',
    '/docs/../private.txt',
    '/private.txt/',
    '/private.txt%00',
    '/%2fprivate.txt',
    '/%2570rivate.txt',
    '/PRIVATE.txt',
  ])('%s is not served', async (path) => {
    expect((await viaInject(build(site), `/assets${path}`)).status).toBe(404);
  });

  test('a check on params.wild sees the decoded path', async () => {
    expect((await viaInject(build(site), '/assets/%70rivate.txt')).status).toBe(403);
  });

  test("sendFile refuses a client's way out", async () => {
    const app = build({
      routes: [get('/:name', ({ req, res, params }) => sendFile(req, res, `${location}/${params.name}`))],
    });
    for (const name of ['..%2Foutside.txt', '.env', '.git%2Fconfig', 'docs', 'a%00'])
      expect((await viaInject(app, `/${name}`)).status).toBe(404);
  });
});
