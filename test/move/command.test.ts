import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { until } from '../support/clients';
import { scratch, start } from '../support/command';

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
  'test/unit.js': "require('../src/orders').direct({}, { end() {} });",
  'test/suite.js': `const app = require('../src/app');
(async () => { for (const url of ['/a', '/b']) await require('supertest')(app).get(url); })();`,
};
const SUITE = ['--', process.execPath, 'test/suite.js'];

test('it moves controllers, proves what the suite reaches, and changes nothing the second time', async () => {
  const files = project(SHOP);
  committed(files);
  expect(outcomes(await move(files, 'src', '--json', ...SUITE))).toEqual([
    ['src/app.js:7', 'moved', false],
    ['src/orders.js:1', 'moved', true],
    ['src/orders.js:2', 'moved', true],
    ['src/orders.js:3', 'left', undefined],
  ]);
  const moved = read(files, 'src/orders.js');
  expect(moved).toContain("exports.show = toHandler(() => Reply.send('shown', 201));");
  expect(await move(files, 'src')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Moved 0 of 1 handler[^]*also used as a function[^]*orders\.js:6 {2}GET \/c/),
  });
  expect(read(files, 'src/orders.js')).toBe(moved);
});

test.each([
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
  60_000,
);

test('a suite that fails from the start, or an interruption, leaves every file as it was', async () => {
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

test('it leaves what it cannot read, what git ignores and node_modules, and runs nothing', async () => {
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
    [['good.js:1', 'moved', undefined]],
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

test('TypeScript that type-checked still does, with no unused name, and so does the shop, which still works', async () => {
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
}, 90_000);

test.each([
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
    ['lib/orders.js:1', 'moved', undefined],
    ['lib/orders.js:2', 'left', undefined],
  ]);
});
