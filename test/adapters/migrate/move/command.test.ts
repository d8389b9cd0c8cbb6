import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import js from '@eslint/js';
import { Linter } from 'eslint';
import { until } from '../../../support/clients';
import { scratch, start } from '../../../support/command';
import { slowTest } from '../../../support/matrix';

const project = scratch();
const move = (files, ...args) => start(['move', ...args], { cwd: files() }).done;
const read = (files, name) => readFileSync(files(name), 'utf8');
const outcomes = ({ stdout }) =>
  JSON.parse(stdout).handlers.map(({ file, line, outcome, proven }) => [`${file}:${line}`, outcome, proven]);
function committed(files) {
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@b.example', ...args], {
      cwd: files(),
      stdio: 'pipe',
    });
  for (const args of [['init'], ['add', '--', '.', ':!node_modules'], ['commit', '-m', 'a']]) git(...args);
  return git;
}

const SHOP = {
  'src/app.js': `const express = require('express');
const orders = require('./orders');
const app = express();
app.get('/a', orders.list);
app.get('/b', orders.show);
app.get('/c', orders.direct);
app.get('/d', (req, res) => res.json('unreached'));
module.exports = app;
`,
  'src/orders.js': `exports.list = (req, res) => res.json([Math.random()]);
exports.show = (req, res) => res.status(201).send('shown');
exports.direct = (req, res) => res.end();
`,
  'jobs/nightly.js': "require('../src/orders').direct({}, { end() {} });",
  'test/suite.js': `const app = require('../src/app');
(async () => { for (const url of ['/a', '/b']) await require('supertest')(app).get(url); })();`,
};
const SUITE = ['--', process.execPath, 'test/suite.js'];

test('it moves controllers, proves what the suite reaches, and changes nothing the second time', async () => {
  const files = project(SHOP);
  committed(files);
  expect(outcomes(await move(files, 'src', '--json', ...SUITE))).toEqual([
    ['src/app.js:9', 'moved', false],
    ['src/orders.js:4', 'moved', true],
    ['src/orders.js:5', 'moved', true],
    ['src/orders.js:6', 'left', undefined],
  ]);
  const moved = read(files, 'src/orders.js');
  expect(moved).toContain("exports.show = toHandler(() => Reply.send('shown', 201));");
  expect(await move(files, 'src')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Moved 0 of 1 handler[^]*also used as a function[^]*orders\.js:6 {2}GET \/c/),
  });
  expect(read(files, 'src/orders.js')).toBe(moved);
});

slowTest.each([
  ['changes an answer', "res.json(new Error().stack.includes('pipeline'))", '', /changed an answer/],
  [
    'fails the suite',
    'res.json(1)',
    "if (require('fs').readFileSync('src/orders.js', 'utf8').includes('show = toHandler')) process.exitCode = 1;",
    /made the suite fail/,
  ],
])(
  'a handler that %s is put back',
  async (_, answer, check, reason) => {
    const show = `exports.show = (req, res) => ${answer};`;
    const files = project({
      ...SHOP,
      'src/orders.js': SHOP['src/orders.js'].replace(/exports\.show.*/, show),
      'test/suite.js': SHOP['test/suite.js'] + check,
    });
    const { handlers } = JSON.parse((await move(files, 'src', '--force', '--json', ...SUITE)).stdout);
    expect(handlers.slice(0, 3)).toMatchObject([
      { outcome: 'moved' },
      { outcome: 'moved', proven: true },
      { outcome: 'left', reason: expect.stringMatching(reason) },
    ]);
    expect(read(files, 'src/orders.js')).toMatch(/list = toHandler.*\nexports\.show = \(req, res\)/);
  },
  300_000,
);

slowTest('a suite that fails from the start, or an interruption, leaves every file as it was', async () => {
  const waiting =
    "if (require('fs').readFileSync('src/app.js', 'utf8').includes('toHandler')) setTimeout(() => {}, 20000);";
  const files = project({ ...SHOP, 'test/suite.js': waiting + SHOP['test/suite.js'] });
  expect(await move(files, 'src', '--force', '--', process.execPath, '-e', 'throw "broken"')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('broken'),
  });
  const { child, output, done } = start(['move', 'src', '--force', ...SUITE], { cwd: files() });
  await until(() => output.stderr.includes('handlers moved'));
  child.kill('SIGINT');
  expect([(await done).status, read(files, 'src/app.js'), read(files, 'src/orders.js')]).toEqual([
    130,
    SHOP['src/app.js'],
    SHOP['src/orders.js'],
  ]);
});

test('--dry prints a diff that gives the same files, and it asks for git and a clean tree', async () => {
  const files = project(SHOP);
  expect(await move(files, 'src')).toMatchObject({ status: 2, stderr: expect.stringContaining('no git repository') });
  const git = committed(files);
  writeFileSync(files('moves.diff'), (await move(files, 'src', '--dry')).stdout);
  expect(read(files, 'src/app.js')).toBe(SHOP['src/app.js']);
  await move(files, 'src');
  git('apply', '--reverse', 'moves.diff');
  expect(read(files, 'src/orders.js')).toBe(SHOP['src/orders.js']);
  writeFileSync(files('src/app.js'), `${SHOP['src/app.js']}// more`);
  expect(await move(files, 'src')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('uncommitted changes in src/app.js'),
  });
});

slowTest('it leaves what it cannot read, what git ignores and node_modules, and runs nothing', async () => {
  const route = "require('express')().get('/', (req, res) => res.send('é')); process.exit(9);";
  const files = project({
    '.gitignore': 'out',
    'out/a.js': route,
    'lib/node_modules/a/a.js': route,
    'broken.js': `${route} {`,
    'latin.js': '',
    'good.js': route,
  });
  writeFileSync(files('latin.js'), route, 'latin1');
  const result = await move(files, '.', '--force', '--json');
  expect([result.status, outcomes(result), result.stderr]).toEqual([
    0,
    [['good.js:4', 'moved', undefined]],
    expect.stringMatching(/broken\.js can't be read.*\(1:\d+\)\nlatin\.js .*not UTF-8/),
  ]);
  expect([
    read(files, 'out/a.js'),
    read(files, 'lib/node_modules/a/a.js'),
    readFileSync(files('latin.js'), 'latin1'),
  ]).toEqual([route, route, route]);
  for (const args of [[], ['none'], ['.', '--'], ['.', '--dry', '--', 'true']])
    expect((await move(files, ...args)).status).toBe(2);
});

slowTest(
  'TypeScript that type-checked still does, with no unused name, and so does the shop, which still works',
  async () => {
    const compilerOptions = {
      strict: true,
      noUnusedLocals: true,
      noImplicitReturns: true,
      skipLibCheck: true,
      module: 'node16',
      types: ['node'],
      rootDir: '.',
      outDir: 'build',
    };
    const files = project({
      'tsconfig.json': { compilerOptions },
      'src/wrap.ts': `import type { RequestHandler } from 'express';
      export const wrap = (fn: RequestHandler): RequestHandler => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);`,
      'src/orders.ts': `import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { wrap } from './wrap';
interface AuthRequest extends Request { account?: string }
export async function show(req: Request<{ id: string }>, res: Response, next: NextFunction): Promise<void> {
  try {
    res.json(req.params.id.length);
  } catch (error) {
    next(error);
  }
}
export const me = (req: AuthRequest, res: Response): Response => res.json(req.account);
export const add: RequestHandler<object, unknown, { count: number }> = (req, res) => void res.status(201).json(req.body.count);
export default { list: wrap(async (req, res) => { res.send(req.query.page); }), hoisted };
function hoisted(req: AuthRequest, res: Response<string>) { res.cookie('a', 'b').send(req.account); }
`,
      'src/index.ts': "export * from './orders';",
      'src/app.ts': `import { Router } from 'express';
import { add, me, show } from '.';
import orders from './orders';
const check = (given: { params: { id: string } }): string => given.params.id;
export default Router().get('/:id', show).get('/me', me).post('/', add).get('/', orders.list).put('/', orders.hoisted)
  .get('/a/:id', (req, res) => void res.json(check(req)))
  .get('/b/*rest', (req, res) => void res.json(req.params.rest.join('/')));`,
    });
    cpSync('examples/migration', files('examples/migration'), { recursive: true });
    const { stdout } = await move(files, 'src', 'examples', '--force');
    expect(stdout).toMatch(/^Moved 14 of 16 handlers in 3 files[^]*answers from a callback/);
    const tsc = spawnSync(process.execPath, [resolve('node_modules/typescript/lib/tsc.js')], {
      cwd: files(),
      encoding: 'utf8',
    });
    expect([tsc.stdout, read(files, 'src/orders.ts')]).toEqual(['', expect.not.stringMatching(/NextFunction|wrap/)]);
    expect(spawnSync(process.execPath, ['examples/migration/suite.js'], { cwd: files() }).status).toBe(0);
  },
  300_000,
);

slowTest.each([
  [
    'paths of an extended tsconfig',
    '@app/orders',
    {
      'base.json': '{ /* c */ "compilerOptions": { "paths": { "@app/*": ["./lib/*"] } } }',
      'tsconfig.json': { extends: './base.json' },
    },
  ],
  ['imports', '#orders', { 'package.json': { imports: { '#orders': './lib/orders.js' } } }],
  ['exports', 'shop/api', { 'package.json': { name: 'shop', exports: { './api': './lib/orders.js' } } }],
])('a controller and its other callers are found by %s', async (_, name, settings) => {
  const files = project({
    ...settings,
    'lib/orders.js': 'exports.a = (req, res) => res.end();\nexports.b = (req, res) => res.end();',
    'other/orders.js': '',
    'app.js': `const { a, b } = require('${name}');\nrequire('express')().get('/a', a).get('/b', b);`,
    'job.js': `require('${name}').b(request, response);`,
  });
  expect(outcomes(await move(files, '.', '--force', '--json'))).toEqual([
    ['lib/orders.js:4', 'moved', undefined],
    ['lib/orders.js:5', 'left', undefined],
  ]);
});

const APP = (route) => `const app = require('express')();\n${route}\nmodule.exports = app;\n`;
const reasonsOf = ({ stdout }) => JSON.parse(stdout).handlers.map(({ reason }) => reason);

slowTest('a module that may do more than wrap is still loaded, and one that does not is not', async () => {
  const wrap = 'module.exports = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);';
  const route = (name) => APP(`const wrap = require('./${name}');\napp.get('/', wrap((req, res) => res.end()));`);
  const files = project({
    'pure.js': wrap,
    'patching.js': `BigInt.prototype.toJSON = String;\n${wrap}`,
    'a.js': route('pure'),
    'b.js': route('patching'),
  });
  await move(files, '.', '--force');
  expect([read(files, 'a.js'), read(files, 'b.js')]).toEqual([
    expect.not.stringContaining('pure'),
    expect.stringContaining("\nrequire('./patching');\n"),
  ]);
});

slowTest.each([
  "require(require('path').join(__dirname, '..', 'src', 'orders')).direct(a, b);",
  'for (const name of names) require(`../src/${name}`).direct(a, b);',
  'const loaded = require(process.argv[2]); loaded.direct(a, b);',
  "require('~/orders').direct(a, b);",
])('a caller is seen, and named: %s', async (call) => {
  const files = project({ ...SHOP, 'jobs/nightly.js': '', 'jobs/run.js': `\n${call}` });
  const { handlers } = JSON.parse((await move(files, 'src', '--dry', '--json')).stdout);
  expect(handlers.filter(({ outcome }) => outcome === 'left')).toMatchObject([
    { line: 3, at: { file: 'jobs/run.js', line: 2 } },
  ]);
});

slowTest('the routes of tests move only when they are named, and --json lists what could not be read', async () => {
  const text = APP("app.get('/', (req, res) => res.end());");
  const files = project({ 'src/a.js': text, 'src/a.test.js': text, 'src/__tests__/b.js': text, 'src/bad.js': '{' });
  const result = await move(files, 'src', '--dry', '--json');
  expect([outcomes(result).length, JSON.parse(result.stdout).unread]).toEqual([
    1,
    [{ file: 'src/bad.js', reason: expect.stringContaining('(1:1)') }],
  ]);
  expect(outcomes(await move(files, 'src/a.test.js', 'src/__tests__', '--dry', '--json'))).toHaveLength(2);
});

slowTest("the project's Prettier formats what was clean, and --format runs another or none", async () => {
  const clean = 'const app = require("express")()\napp.get("/a-long-path", (req, res) => res.json(1))\n';
  const given = {
    '.prettierrc': { semi: false, printWidth: 50 },
    '.prettierignore': 'ignored.js',
    'clean.js': clean,
    'ignored.js': clean,
    'messy.js': `${clean}a(  )\n`,
  };
  const broken = '  toHandler(() => Reply.json(1)),\n)';
  const files = project(given);
  expect((await move(files, 'clean.js', '--dry')).stdout).toContain('+  toHandler(');
  expect((await move(files, 'clean.js', '--dry', '--format', 'none')).stdout).not.toContain('+  toHandler(');
  const shout = `${JSON.stringify(process.execPath)} -e "for (const f of process.argv.slice(1)) require('fs').appendFileSync(f, '// formatted')"`;
  expect((await move(files, 'clean.js', '--dry', '--format', shout)).stdout).toContain('+// formatted');
  expect([(await move(files, '.', '--force', '--format', 'false')).status, read(files, 'clean.js')]).toEqual([
    2,
    clean,
  ]);
  await move(files, '.', '--force');
  expect(['clean', 'ignored', 'messy'].map((name) => read(files, `${name}.js`).includes(broken))).toEqual([
    true,
    false,
    true,
  ]);
  expect(read(files, 'messy.js')).toContain('a(  )');
  const other = project(given);
  await move(other, 'messy.js', '--force', '--format', shout);
  expect(read(other, 'messy.js')).toMatch(/toHandler[^]*formatted$/);
});

slowTest(
  'what passed the usual lint rules and a strict tsc still does, and a handler that brings an error is put back',
  async () => {
    const fixtures = readdirSync('test/adapters/migrate/move/rewrites').filter((name) => name.endsWith('.input.js'));
    const rules = {
      ...js.configs.recommended.rules,
      'no-undef': 0,
      'consistent-return': 2,
      'no-shadow': 2,
      'no-use-before-define': 2,
    };
    const brokenIn = (name) =>
      new Linter()
        .verify(readFileSync(`test/adapters/migrate/move/rewrites/${name}`, 'utf8'), {
          rules,
          languageOptions: { sourceType: 'commonjs' },
        })
        .map(({ ruleId }) => ruleId);
    for (const name of fixtures)
      expect([name, brokenIn(name)]).toEqual([name, expect.arrayContaining(brokenIn(name.replace('input', 'output')))]);

    const flags = {
      strict: true,
      noImplicitReturns: true,
      noPropertyAccessFromIndexSignature: true,
      noUnusedLocals: true,
    };
    const typed = readFileSync('test/adapters/migrate/move/rewrites/typed.input.ts', 'utf8')
      .replace('@sealed ', '')
      .replace('const PATH', "import { check, PATH } from './paths';\n//");
    const given = {
      'base.json': { compilerOptions: flags },
      'tsconfig.json': {
        extends: './base.json',
        compilerOptions: { skipLibCheck: true, module: 'node16', target: 'es2022', types: ['node'] },
      },
      'typed.ts': `${typed}app.get('/file/:id', (req, res) => { if (req.params.id) res.sendFile(req.params.id); else res.json(1); });`,
      'old.cts': readFileSync('test/adapters/migrate/move/rewrites/commonjs.input.cts', 'utf8').replace(
        '.page',
        "['page']",
      ),
      'paths.ts':
        "export const PATH = '/whole/:id';\nexport const check = (given: { id: string }): string => given.id;\nexport const wrong: number = '';",
      'odd.ts':
        "import express from 'express';\nexpress().get('/', (req: { body: unknown }, res) => void res.json(req.body));",
    };
    const files = project(given);
    expect(reasonsOf(await move(files, '.', '--force', '--json'))).toEqual([
      expect.stringMatching(/type error[^]*odd\.ts:\d+ TS2344/),
      ...Array(5),
    ]);
    expect(read(files, 'odd.ts')).toBe(given['odd.ts']);
    expect(reasonsOf(await move(files, '.', '--force', '--json', '--skip-types'))).toEqual([undefined]);
  },
  300_000,
);

slowTest('a handler that a test calls with a hand-made res moves, and the test passes unchanged', async () => {
  const files = project({
    'src/http.js':
      'exports.sendOk = (res, data) => res.status(200).json({ data });\nexports.maybe = (res) => { if (a) res.end(); };',
    'src/orders.js': `const { sendOk, maybe } = require('./http');
exports.show = async (req, res) => sendOk(res, req.params.id);
exports.lost = (req, res) => { res.status(404).json('no'); };
exports.a = (req, res) => maybe(res);
exports.b = (req, res) => maybe(res);`,
    'src/api.js': `const orders = require('./orders');
module.exports = class Api {
  #name = 'api';
  router = require('express').Router();
  constructor() {
    this.router.route('/:id').all(require('cors')()).get(orders.show).put(orders.lost).post(orders.a).patch(orders.b).delete(this.name.bind(this));
  }
  name(req, res) { res.json(this.#name); }
};`,
    'test/unit.js': `const { deepEqual } = require('assert'), { stub } = require('sinon'), orders = require('../src/orders'), Api = require('../src/api');
new Api();
(async () => {
  for (const [name, calls] of [['show', [[[200]], [[{ data: '1' }]]]], ['lost', [[[404]], [['no']]]]]) {
    const res = { status: stub().returnsThis(), json: stub().returns('sent') };
    await (name === 'show' ? orders.show({ params: { id: '1' } }, res) : orders.lost({}, res));
    deepEqual([res.status.args, res.json.args], calls);
  }
})();`,
  });
  const { stdout } = await move(files, 'src', '--force', '--', process.execPath, 'test/unit.js');
  expect(stdout).toMatch(/^Moved 3 of 5 handlers[^]*`maybe` \(src\/http\.js:2\) keeps 2 handlers/);
});

slowTest(
  '--branches takes the shop to branches with its suite, and status and compare agree',
  async () => {
    const compilerOptions = {
      strict: true,
      skipLibCheck: true,
      module: 'node16',
      target: 'es2022',
      types: ['node'],
      rootDir: '.',
      outDir: 'build',
    };
    const files = project({ 'tsconfig.json': { compilerOptions, include: ['examples'] } });
    cpSync('examples/migration', files('examples/migration'), { recursive: true });
    const esbuild = JSON.stringify(resolve('node_modules/.bin/esbuild'));
    const build = `${esbuild} examples/migration/*.ts --format=cjs --outdir=build/examples/migration --log-level=error`;
    const sources = ['express-routes.ts', 'middleware.ts'].map((name) => `examples/migration/${name}`);
    const suite = ['--', 'sh', '-c', `${build} && node examples/migration/suite.js`];
    const result = await start(['move', ...sources, '--branches', '--guards', '--force', '--json', ...suite], {
      cwd: files(),
      timeout: 500_000,
    }).done;
    expect(JSON.parse(result.stdout).routers).toMatchObject([
      ...Array(2).fill({ outcome: 'moved', proven: true, routesLeft: [] }),
      { outcome: 'left', reason: expect.stringContaining('has no action') },
    ]);
    expect(JSON.parse(result.stdout).guards).toMatchObject([{ outcome: 'moved', proven: true, refused: true }]);
    expect(read(files, sources[0]).match(/fromExpress\(\w+\)/g)).toEqual(['fromExpress(upload)']);
    expect((await move(files, ...sources, '--branches', '--guards', '--dry')).stdout).toMatch(
      /^Would move 0 of 2 handlers in 0 files/,
    );

    const [before, after] = [resolve('build/examples/migration/step0.js'), files('build/examples/migration/step0.js')];
    expect((await start(['status', after, '--check']).done).stdout).toMatch(/7 of 9 routes moved\..* No hazards/);
    expect((await start(['compare', before, after, '--guests']).done).status).toBe(0);
  },
  600_000,
);

slowTest(
  'a router that changes an answer is put back, and one whose stack is read stays',
  async () => {
    const routerOf = (handler) =>
      `module.exports = require('express').Router().get('/a', ${handler}).get('/b', ${handler});`;
    const files = project({
      'src/good.js': routerOf('(req, res) => res.end()'),
      'src/odd.js': routerOf("(req, res) => res.json(/mount\\(/.test(require('fs').readFileSync(__filename)))"),
      'src/read.js': `const router = require('express').Router();\nrouter.get('/', (req, res) => res.end());\nconsole.log(router.stack.length);`,
      'src/dead.js': `const router = require('express').Router();\nrouter.get('/:id', (req, res) => res.end());\nrouter.get('/export', a);`,
      'suite.js': `const ask = require('supertest')(require('express')().use('/good', require('./src/good')).use(require('./src/odd')));
ask.get('/good/a').then(() => ask.get('/a'));`,
    });
    const { routers } = JSON.parse(
      (await move(files, 'src', '--branches', '--force', '--json', '--', process.execPath, 'suite.js')).stdout,
    );
    expect(routers).toMatchObject([
      { file: 'src/dead.js', reason: expect.stringContaining('never be reached'), at: { line: 4 } },
      { file: 'src/good.js', outcome: 'moved', proven: true },
      { file: 'src/odd.js', reason: expect.stringContaining('changed an answer') },
      { file: 'src/read.js', reason: expect.stringContaining('stack is read'), at: { line: 5 } },
    ]);
    expect(['good', 'odd'].map((name) => read(files, `src/${name}.js`).includes('mount('))).toEqual([true, false]);
  },
  300_000,
);
