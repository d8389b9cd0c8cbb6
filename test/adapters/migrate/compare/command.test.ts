import { withServer } from '../../../support/clients';
import { harOf, run, scratch } from '../../../support/command';
import { everySecond, slowTest } from '../../../support/matrix';

const project = scratch();
const appOf = (source, name = 'express') =>
  project({
    'app.js': `const express = require('${name}');
      const { Reply } = require('arbor-express');
      const { toHandler } = require('arbor-express/express');
      const guard = (req, res, next) => res.sendStatus(401);
      const toLogin = (req, res, next) => res.redirect('/login');
      const old = (req, res) => res.json(1);
      const moved = toHandler(() => Reply.json(1));
      const app = ${source};
      module.exports ??= app; if (!module.exports.listen) module.exports = app;`,
  })('app.js');

describe('--guests', () => {
  const releases = [
    ['express4', '/:id(\\\\d{4})/:format?'],
    ['express', '/files/*rest{.:format}'],
  ];
  test.each(everySecond(releases, 1))(
    'finds a dropped guard on %s, and lists what it could not ask',
    async (name, special) => {
      const build = (guards, last) =>
        appOf(
          `express().get('/open', ${last}).use('/t/:tenant', express.Router().delete('${special}', ${guards[0]} ${last}))
          .post('/form', ${guards[1]} (req, res) => res.redirect('/done')).get(/^\\/odd(?=x)\\b\\B/, old)`,
          name,
        );
      const before = build(['guard,', 'toLogin,'], 'old');
      const { status, stdout, stderr } = await run('compare', before, build(['', ''], 'moved'), '--guests');
      expect([status, stderr]).toEqual([1, expect.stringContaining('really run')]);
      expect(stdout).toMatch(
        /DELETE \/t\/1\/.*\n {2}status\n {4}- 401\n {4}\+ 200[^]*POST \/form.*\n {2}header location[^]*No path could be made for GET .*odd/,
      );
      expect((await run('compare', before, build(['guard,', 'toLogin,'], 'moved'), '--guests')).status).toBe(0);
    },
  );

  slowTest('sends a URL no write unless asked to', () => {
    const seen = [];
    return withServer(
      (req, res) => res.end(String(seen.push(req.method))),
      async (port) => {
        const sides = [`http://127.0.0.1:${port}`, appOf("express().get('/', moved).put('/', moved)"), '--guests'];
        expect((await run('compare', ...sides)).stdout).toContain('1 same, 0 different, 1 skipped');
        await run('compare', ...sides, '--writes');
        expect(seen).toEqual(['GET', 'GET', 'PUT']);
      },
    );
  });
});

describe('replay under --strict', () => {
  const replay = (before, after, requests, ...flags) =>
    run('compare', before, after, '--strict', '--requests', project({ file: requests })('file'), ...flags);

  test('fails for a request that both sides take another way than was recorded', async () => {
    const app = appOf(
      "express().post('/401', guard).post('/login', toLogin).post('/new', (req, res) => res.redirect('/orders/2')).use(moved)",
    );
    const har = harOf([
      { method: 'POST', url: '/401', status: 400 },
      { method: 'POST', url: '/login', status: 302 },
      { method: 'POST', url: '/', headers: { 'Content-Length': '9' } },
      { method: 'POST', url: '/new', status: 302 },
    ]);
    for (const at of [1, 3]) har.log.entries[at].response.redirectURL = '/orders/1';
    expect(await replay(app, app, har)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(
        /recorded as 400[^]*lead to \/login[^]*without some of its body[^]*1 same, 0 different, 3 unproven/,
      ),
    });
  });

  slowTest('fails with the sides swapped, and credits an action that passes the request on', async () => {
    const [before, after] = ["express().get('/', old)", "express().get('/', toHandler(() => Reply.next()), old)"].map(
      (each) => appOf(each),
    );
    expect((await replay(after, before, [{}])).status).toBe(1);
    expect(await replay(before, after, [{}])).toMatchObject({
      status: 0,
      stdout: '1 same, 0 different. Arbor served 1 of 1.\n',
    });
  });

  slowTest('passes behind a listener that a library has put in front, as socket.io does', async () => {
    const after = appOf(`express().get('/', moved);
      const server = module.exports = require('http').createServer(app);
      server.removeAllListeners('request').on('request', (req, res) => app.call(server, req, res))`);
    expect((await replay(appOf("express().get('/', old)"), after, [{}])).status).toBe(0);
  });

  slowTest('compares what has arrived of an event stream that stays open', async () => {
    const streaming = (text) =>
      appOf(
        `express().get('/', toHandler(({ res }) => new Promise(() => res.type('text/event-stream').write('data: ${text}\\n\\n'))))`,
      );
    expect((await replay(streaming('a'), streaming('a'), [{}], '--timeout', '800')).status).toBe(0);
    expect((await replay(streaming('a'), streaming('b'), [{}], '--timeout', '800')).stdout).toMatch(
      /body\n {4}- "data: a/,
    );
  });

  slowTest("takes a redirect's random id and the paths of an error page for noise", async () => {
    const source = `express().get('/', (req, res) => res.redirect('/o/' + require('crypto').randomUUID()))
      .get('/fail', toHandler(() => require('fs').readFileSync(__dirname + '/none'))).set('env', 'test')`;
    const before = appOf(source);
    expect((await replay(before, appOf(source), [{}, { url: '/fail' }], '--baseline', before)).status).toBe(0);
  });
});
