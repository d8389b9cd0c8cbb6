import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until, withServer } from '../../../support/clients';
import { run, scratch, start } from '../../../support/command';
import { everyFourth, sample, slowTest } from '../../../support/matrix';

const project = scratch();
const ONE = project({ 'list.json': [{ url: '/' }] })('list.json');
const BUILD = "const app = express().get('/', (req, res) => res.json({ ready: true }));";
const CJS = `const express = require('express'); ${BUILD}`;
const ESM = `import express from 'express'; ${BUILD}`;
const reference = project({ 'app.js': `${CJS} module.exports = app;` })('app.js');
const against = (name, source, ...flags) =>
  run('compare', reference, project({ [name]: source })(name), '--requests', ONE, ...flags);

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // A process that nobody has reaped yet has ended all the same.
    return !existsSync(`/proc/${pid}/stat`) || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

describe('two checkouts share nothing', () => {
  async function differenceBetween(files, entry) {
    const [old, moved] = ['old', 'new'].map((name) => project(files(name))(entry));
    const { status, stdout, stderr } = await run('compare', old, moved, '--requests', ONE, '--json');
    expect([status, stderr]).toEqual([1, expect.not.stringMatching(/arbor-express:|Error/)]);
    expect(JSON.parse(stdout).results[0].differences).toEqual([
      { kind: 'body', path: 'body', before: 'old', after: 'new' },
    ]);
  }

  test('not a .env, nor the database that it names', () =>
    differenceBetween(
      (name) => ({
        '.env': name,
        'src/app.js': `process.env.DATABASE ??= require('fs').readFileSync('.env', 'utf8');
          module.exports = (req, res) => res.end(process.env.DATABASE);`,
      }),
      'src/app.js',
    ));

  slowTest('not a module that both load', () => {
    const shared = project({ 'state.js': 'module.exports = {};' })('state.js');
    const source = (name) => `const state = require(${JSON.stringify(shared)}); state.name = '${name}';
      module.exports = (req, res) => res.end(state.name);`;
    return differenceBetween((name) => ({ 'app.js': source(name) }), 'app.js');
  });

  slowTest("not tsconfig's paths", () =>
    differenceBetween(
      (name) => ({
        'tsconfig.json': { compilerOptions: { baseUrl: '.', paths: { '@/*': ['src/*'] } } },
        'src/name.ts': `export const name: string = '${name}';`,
        'src/app.ts': "import { name } from '@/name'; export default (req: unknown, res: any) => res.end(name);",
      }),
      'src/app.ts',
    ),
  );
});

describe('what people have loads', () => {
  const once = "if (globalThis.ran) throw new Error('ran twice'); globalThis.ran = true;";
  test.each(
    everyFourth([
      ['listen', 'a.js', `${CJS} const server = app.listen(PORT, () => console.log(server.address().port));`],
      ['listen after a wait', 'a.js', `${CJS} setInterval(() => {}, 1000); setTimeout(() => app.listen(PORT), 400);`],
      [
        'routes added just before listen',
        'a.js',
        `const app = module.exports = require('express')();
      setTimeout(() => app.get('/', (req, res) => res.json({ ready: true })).listen(PORT), 400);`,
      ],
      ['a module.parent guard', 'a.js', `${CJS} if (!module.parent) app.listen(PORT);`],
      ['a require.main guard', 'a.js', `${CJS} if (require.main === module) app.listen(PORT);`],
      [
        'a guard that fails',
        'a.js',
        `${CJS} module.exports = app; if (require.main === module) throw new Error('Set PORT');`,
      ],
      [
        'an ES module with a guard',
        'a.mjs',
        `${ESM} if (process.argv[1] === new URL(import.meta.url).pathname) app.listen(PORT);`,
      ],
      ['a listener with names of its own', 'a.js', `${CJS} module.exports = (message, reply) => app(message, reply);`],
      ['a server', 'a.js', `${CJS} module.exports = require('http').createServer(app);`],
      [
        'a second server',
        'a.js',
        `${CJS} require('http').createServer((req, res) => res.end('metrics')).listen(PORT); app.listen(PORT);`,
      ],
      ['a factory', 'a.js', `${CJS} module.exports = (options = {}) => app;`],
      ['an async factory', 'a.mjs', `${ESM} export const port = 1; export async function createApp() { return app; }`],
      [
        'TypeScript',
        'a.ts',
        `${ESM} const port: number = PORT; export { app }; if (require.main === module) app.listen(port);`,
      ],
      ['TypeScript as an ES module', 'a.mts', `${ESM} export default app as object;`],
    ]),
  )('%s, and binds no port', (_, name, source) =>
    // The port is taken, so a real listen would fail.
    withServer(undefined, async (port) => {
      const { status, stdout, stderr } = await against(name, `const PORT = ${port}; ${once}\n${source}`);
      expect({ status, stdout, stderr }).toMatchObject({ status: 0, stdout: expect.stringContaining('1 same') });
    }),
  );

  test.each(
    everyFourth([
      [
        'createApp(config, deps)',
        'module.exports = function createApp(config, deps) {};',
        /createApp\(config, deps\), a factory/,
      ],
      ['a minified factory', "module.exports = (a, b) => require('express')();", /a factory that needs arguments/],
      [
        'a crash',
        "console.log('connecting'); throw new Error('No database');",
        /connecting[^]*No database[^]*status 1/,
      ],
      ['an exit', 'process.exit(0);', /exited, with status 0/],
      [
        'a crash at a request',
        "module.exports = (req, res) => setImmediate(() => { throw new Error('Late'); });",
        /Late[^]*crashed/,
      ],
      ['an app that is never ready', 'setInterval(() => {}, 1000);', /never finished loading in 5000 ms/],
      ['two apps', `${CJS} app.listen(1); express().use(app).listen(2);`, /starts 2 servers/],
    ]),
  )('%s is exit 2, and says so', async (_, source, message) => {
    expect(await against('a.js', source, '--timeout', '500')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

slowTest('without tsx, TypeScript loads where Node strips types, and is a clear refusal elsewhere', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'arbor-no-tsx-'));
  writeFileSync(join(folder, 'app.mts'), "export default { routes: [{ method: 'GET' as string, url: '/typed' }] };");
  const result = await run('routes', join(folder, 'app.mts')).finally(() => rmSync(folder, { recursive: true }));
  const strips = parseInt(process.versions.node) >= 22;
  expect(result).toMatchObject(
    strips ? { status: 0, stdout: 'GET  /typed\n' } : { status: 2, stderr: expect.stringContaining('needs tsx') },
  );
});

test.each(sample(['its end', 'SIGINT', 'SIGKILL'], (_, at) => at === 0))(
  'no process outlives the command after %s',
  async (ending) => {
    const app = project({
      'app.js': `const worker = require('child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 60000)']);
      process.on('SIGINT', () => {}).on('SIGTERM', () => {});
      module.exports = (req, res) => { console.log('pids', process.pid, worker.pid); ${ending === 'its end' ? 'res.end();' : ''} };`,
    })('app.js');
    const { child, output, done } = start(['compare', app, reference, '--requests', ONE]);
    await until(() => /pids.*\n/.test(output.stderr));
    if (ending !== 'its end') child.kill(ending);
    expect((await done).status).toBe({ 'its end': 1, SIGINT: 130, SIGKILL: null }[ending]);
    const pids = /pids (\d+) (\d+)/.exec(output.stderr).slice(1).map(Number);
    await until(() => !pids.some(isAlive));
  },
);

describe('a URL', () => {
  test('gets reads only unless --writes is given, and nothing else is contacted', () =>
    withServer(undefined, (otherPort, other) => {
      const elsewhere = `http://127.0.0.1:${otherPort}`;
      const contacted = jest.fn();
      other.on('connection', contacted);
      const seen = [];
      const service = (req, res) => {
        seen.push(`${req.method} ${req.url}`);
        res.writeHead(302, { Location: elsewhere }).end();
      };
      return withServer(service, async (port) => {
        const files = project({
          'app.js': `module.exports = (req, res) => res.writeHead(302, { Location: '${elsewhere}' }).end();`,
          'list.json': [
            { url: `${elsewhere}/a` },
            { method: 'POST', url: '/b', body: {} },
            { method: 'HEAD', url: `//127.0.0.1:${otherPort}/c` },
          ],
        });
        const compare = (...flags) =>
          run('compare', `http://127.0.0.1:${port}/v1/`, files('app.js'), '--requests', files('list.json'), ...flags);
        expect(await compare()).toMatchObject({
          status: 0,
          stdout: expect.stringMatching(/Request 2: POST \/b[^]*2 same, 0 different, 1 skipped/),
        });
        expect(seen).toEqual(['GET /v1/a', `HEAD /v1//127.0.0.1:${otherPort}/c`]);
        expect((await compare('--strict')).status).toBe(1);
        expect((await compare('--strict', '--writes')).status).toBe(0);
        expect(seen).toContain('POST /v1/b');
        expect(contacted).not.toHaveBeenCalled();
      });
    }));

  slowTest('that is down is exit 2', async () => {
    const port = await withServer(undefined, (free) => free);
    const result = await run('compare', reference, `http://127.0.0.1:${port}`, '--requests', ONE);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("Can't reach") });
  });
});
