// After `move`, a project's own checks pass, and still check.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { firstLost } from '../../../../adapters/migrate/move/edit/intact';
import { scratch, start } from '../../../support/command';
import { branchText, moveFiles, moveText } from './support';
import { slowTest } from '../../../support/matrix';

jest.setTimeout(600_000);
const project = scratch();
const read = (files, name) => readFileSync(files(name), 'utf8');
const move = (files, ...args) => start(['move', 'src', '--force', ...args], { cwd: files(), timeout: 500_000 }).done;
const outcomes = ({ stdout }) => JSON.parse(stdout).handlers.map(({ outcome, reason }) => reason ?? outcome);
const tool = (files, name, ...args) =>
  spawnSync(resolve('node_modules/.bin', name), args, { cwd: files(), encoding: 'utf8' });

const APP = `const express = require('express');
const store = require('./store');

const router = express.Router();
const guard = (req, res, next) => {
  if (!req.user) return res.sendStatus(401);
  return next();
};
router.get('/a', guard, (req, res) => res.json(store.all));
router.get('/b', (req, res) => res.sendStatus(418));
module.exports = router;
`;

slowTest('ESLint fixes what was written, and what still breaks a rule is put back', async () => {
  const rules = {
    'consistent-return': 2,
    'no-restricted-properties': [2, { object: 'Reply', property: 'sendStatus' }],
    quotes: [2, 'single'],
    'object-curly-spacing': [2, 'never'],
  };
  const given = {
    'eslint.config.js': `console.log('noise');\nmodule.exports = [{ rules: ${JSON.stringify(rules)} }];`,
    'src/app.js': `${APP.replace('res.sendStatus(401)', 'res.status(401).end()')}const theirs = "unfixed";\n`,
  };
  const files = project(given);
  expect(outcomes(await move(files, '--branches', '--guards', '--json'))).toEqual([
    'moved',
    expect.stringMatching(/lint error[^]*no-restricted-properties/),
  ]);
  expect(read(files, 'src/app.js')).toMatch(/\{Reply, route\} = [^]*\.\/store[^]*return undefined;[^]*"unfixed"/);
  expect(tool(files, 'eslint', 'src').stdout).toContain('1 problem');
  expect(outcomes(await move(project(given), '--skip-lint', '--json'))).toEqual(['moved', 'moved']);
});

slowTest('a linter that cannot run is reported, and blames nothing', async () => {
  const result = await move(
    project({ 'eslint.config.js': "throw new Error('no plugin');", 'src/app.js': APP }),
    '--json',
  );
  expect([outcomes(result), result.stderr]).toEqual([['moved', 'moved'], expect.stringContaining('no plugin')]);
});

slowTest('biome ci still passes', async () => {
  const files = project({
    'biome.json': {},
    'src/app.ts': `import express from "express";
import { all } from "./store";

export const router = express.Router();
router.get("/a", (_req, res) => {
\tres.json(all);
});
router.get("/b", (_req, res) => res.sendStatus(418));
`,
  });
  expect(tool(files, 'biome', 'ci', 'src').status).toBe(0);
  await move(files, '--branches');
  expect([read(files, 'src/app.ts'), tool(files, 'biome', 'ci', 'src').status]).toEqual([
    expect.stringContaining('mount('),
    0,
  ]);
});

test('in a file that was not clean, only the new lines are formatted', async () => {
  const [above, below] = ['const  a = [1,2];\n', 'call( a );\n'];
  const files = project({
    '.prettierrc': { singleQuote: true, printWidth: 50 },
    'src/app.js': APP.replace("router.get('/a'", `${above}$&`).replace('module.exports', `${below}$&`),
  });
  await move(files);
  expect(read(files, 'src/app.js')).toContain(`${above}router.get(\n  '/a',\n`);
  expect(read(files, 'src/app.js')).toContain(`418)),\n);\n${below}`);
});

test("with no tool, a branch has the project's indent, commas and quotes", () => {
  const { texts } = moveFiles(
    {
      'settings.js': 'module.exports = {\n\tport: 80\n}\n',
      'app.js': 'const app = require("express")()\napp.get("/", (req, res) => res.end())\n',
    },
    { branches: true },
  );
  expect(texts['app.js']).toContain(
    'const routes = [\n\troute.get("/", () => Reply.end())\n]\nmount(app, { routes }, { compat: true })\n',
  );
});

test.each([
  ['// eslint-disable-next-line no-undef\n', '', /no-undef\n *route\.get.*unknown/],
  ['// @ts-expect-error\n', '', /error\n *route\.get.*unknown/],
  ['', ' // eslint-disable-line no-undef', /unknown.*disable-line/],
  ['/* eslint-disable no-undef */\n', '\n/* eslint-enable no-undef */', /disable no-undef \*\/\n.*unknown[^]*enable/],
  ['/* istanbul ignore next */\n', '', /next \*\/\napp\.get\('\/a'/],
])('a directive stays with its line: %s%s', (above, after, expected) => {
  const route = (url, value) => `app.get('${url}', (req, res) => res.json(${value}));`;
  const source = `const app = require('express')();\n${above}${route('/a', 'unknown')}${after}\n${route('/b', 1)}\n${route('/c', 2)}\n`;
  expect(branchText(source).text).toMatch(expected);
});

slowTest('a route stays if the formatter would part it from its directive', async () => {
  const files = project({
    '.prettierrc': { singleQuote: true },
    'src/app.js': APP.replace("router.get('/a'", '// eslint-disable-next-line no-undef\n$&'),
  });
  expect((await move(files, '--branches')).stdout).toMatch(/has a comment for a linter[^]*GET \/a/);
});

const TYPED = `import { Router, type ErrorRequestHandler, type Request, type RequestHandler, type Response } from 'express';

interface Order { id: string; total: number }
type Answer<Body> = Response<Body>;
interface Orders { count(req: Request, res: Response): Promise<void> }
declare const order: Order;
const parsed: RequestHandler<Record<string, string>, unknown, { total: number }, {}, { shop: string }> = (_req, _res, next) => next();
const paged: RequestHandler<{}, unknown, unknown, { page?: string }> = (_req, _res, next) => void setImmediate(next);
const open: RequestHandler = (_req, _res, next) => next();
const recover: ErrorRequestHandler = (_error, _req, res, _next) => void res.end();
const show: RequestHandler<{ id: string }, Order> = (req, res) => void res.json({ id: req.params./*1*/id, /*2*/total: 1 });
const page = (text: string): RequestHandler => (_req, res) => void res.send(text);
const table: Record<string, RequestHandler> = { a: (_req, res) => void res.end() };
class Own implements Orders {
  async count(_req: Request, res: Response): Promise<void> { res.json(1); }
}
const own = new Own();

export const router = Router();
router.get('/a/:id', show);
router.get('/b', (_req: Request, res: Response<Order>) => void res.json({ id: '', /*3*/total: 1 }));
router.get('/c', (_req: Request, res: Answer<Order>) => void res.json({ id: '', /*4*/total: 1 }));
router.get('/d/:name', (req, res) => void res.json(req.params./*5*/name));
router.post('/e', parsed, (req, res) => void res.json([req.body./*6*/total, res.locals./*7*/shop.length]));
router.get('/f', paged, (req, res) => void res.json(req.query./*8*/page));
router.get('/g', open, recover, page('g'));
router.get('/h', table.a);
router.get('/i', own.count);
`;

slowTest('typed code moves whole, and tsc finds each typo that it found', async () => {
  const compilerOptions = { strict: true, skipLibCheck: true, module: 'node16', types: ['node'], noEmit: true };
  const files = project({ 'tsconfig.json': { compilerOptions }, 'src/app.ts': TYPED });
  const errorsWithTypos = () => {
    const text = read(files, 'src/app.ts');
    writeFileSync(
      files('src/app.ts'),
      text.replace(/\/\*([1-68])\*\/ ?/g, 'typo$1').replace('shop.length', 'shop.typo7'),
    );
    const { stdout } = tool(files, 'tsc');
    writeFileSync(files('src/app.ts'), text);
    return [...new Set(stdout.match(/typo\d/g))].sort();
  };
  const before = errorsWithTypos();
  const result = await move(files, '--branches', '--guards', '--json', '--format', 'none');
  expect([outcomes(result), JSON.parse(result.stdout).routers]).toMatchObject([
    Array(9).fill('moved'),
    [{ outcome: 'moved', routesLeft: [] }],
  ]);
  expect([before.length, errorsWithTypos()]).toEqual([8, before]);
});

slowTest('it warns of lost types and of a reader of the source, and names a wrapper without users', async () => {
  const files = project({
    'package.json': { devDependencies: { 'swagger-autogen': '2' } },
    'src/wrap.ts': 'export const wrap = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);',
    'src/app.ts': `import express, { type RequestHandler } from 'express';
import { wrap } from './wrap';
const checked = <Body>(): RequestHandler<{}, unknown, Body> => (req, res, next) => next();
express().post('/', checked<Order>(), (req, res) => res.json(req.body)).get('/', wrap((req, res) => res.end()));`,
  });
  expect((await move(files)).stdout).toMatch(
    /^Warning: swagger-autogen[^]*Warning: .*src\/app\.ts:5[^]*Moved 2 of 2[^]*`wrap` \(src\/wrap\.ts:1\) has no users/,
  );
});

describe('a suite whose script has a new name in each run', () => {
  const suite = (rename) => ({
    'src/app.js': "module.exports = require('express')().get('/', (req, res) => res.json(1));",
    'suite.js': "require('supertest')(require('./src/app')).get('/').then(() => {});",
    'run.js': `const name = 'wrap' + Math.random() + '.js';
require('fs').writeFileSync(name, "${rename}require('./suite')");
require('child_process').execFileSync(process.execPath, [name]);`,
  });
  const run = (rename) => move(project(suite(rename)), '--', process.execPath, 'run.js');

  slowTest('pairs up if that puts the real one in its place, as nyc does', async () =>
    expect((await run("process.argv[1] = require.resolve('./suite');")).stdout).toContain('reached 1 of them'),
  );

  slowTest('is otherwise reported at once, and no handler is blamed', async () =>
    expect(await run('')).toMatchObject({
      stdout: expect.stringMatching(/^Moved 1 of 1.*no answer was compared/),
      stderr: expect.stringMatching(/run 2\)…\nTwo runs of the unchanged code don't pair up(?![^]*run 4)/),
    }),
  );
});

const PLAIN = "const app = require('express')();\n// ✔ done\napp.get('/', (req, res) => res.json('नमस्ते'));\n";

slowTest('Biome sorts the imports, and changes no string or comment, also in a dry run', async () => {
  const files = project({
    'biome.json': {},
    'src/app.js': `import express from "express";
import { all } from "./store.js";

// ✔ done
express().get("/", (_req, res) => res.json([all, "नमस्ते"]));
`,
  });
  const expected = /"arbor-express"[^]*"express"[^]*\.\/store[^]*✔ done[^]*Reply\.json\(\[all, "नमस्ते"\]/;
  expect((await move(files, '--dry')).stdout).toMatch(expected);
  await move(files);
  expect([read(files, 'src/app.js'), readdirSync(files('src'))]).toEqual([expect.stringMatching(expected), ['app.js']]);
});

test.each([
  ['नमस्ते', 'नमस', 'नमस्ते'],
  ['✔', '√', '✔done'],
  ['app.get', 'app.put', 'get'],
  ['));', ');', expect.stringContaining('its syntax')],
  ["'/', ", '\n  "/",\n  ', undefined],
])('a text with %j as %j has lost %s', (old, changed, lost) =>
  expect(firstLost('app.js', PLAIN, PLAIN.replace(old, changed))).toEqual(lost),
);

slowTest('the changes of a formatter that loses any of those are left out', async () => {
  const files = project({
    'src/app.js': PLAIN,
    'format.js': `const fs = require('fs'), file = process.argv[2];
fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('नमस्ते', 'नमस'));`,
  });
  const { stderr } = await move(files, '--format', `${JSON.stringify(process.execPath)} format.js`);
  expect([stderr, read(files, 'src/app.js')]).toEqual([expect.stringContaining('"नमस्ते"'), moveText(PLAIN).text]);
});

test('a lint error counts only if the final text has it', async () => {
  const rules = { 'no-restricted-syntax': [2, 'CallExpression[callee.name="toHandler"]'] };
  const files = project({
    'eslint.config.js': `module.exports = [{ rules: ${JSON.stringify(rules)} }];`,
    'src/app.js': `${APP}router.get(/c/, (req, res) => res.end());\n`,
  });
  expect(outcomes(await move(files, '--branches', '--json'))).toEqual([
    'moved',
    'moved',
    expect.stringContaining('lint error'),
  ]);
  expect(tool(files, 'eslint', 'src').status).toBe(0);
});

slowTest('a tool that is too old gets one line, and nothing is said to be checked', async () => {
  const files = project({
    '.eslintrc.json': {},
    'node_modules/eslint/package.json': { name: 'eslint', version: '6.8.0' },
    'src/app.js': PLAIN,
  });
  expect((await move(files, '--branches')).stderr).toBe(
    "The project's eslint can't run, and is left out: it is version 6.8.0, and move needs 7.0 or later\n",
  );
});

slowTest('a moved file is checked under a tsconfig whose files import it, also through a reference', async () => {
  const compilerOptions = { skipLibCheck: true, module: 'node16', types: [], lib: ['es2020'], composite: true };
  const files = project({
    'tsconfig.app.json': { compilerOptions, include: ['src'] },
    'tsconfig.spec.json': { compilerOptions, include: ['test'], references: [{ path: './tsconfig.app.json' }] },
    'src/app.ts':
      "export const show = (_req, res): number => res.json(1);\nexport const add = (app) => app.get('/', show);",
    'test/app.spec.ts': "import type { show } from '../src/app';\nexport const sent: ReturnType<typeof show> = 1;",
  });
  expect(outcomes(await move(files, '--json'))).toEqual([
    expect.stringMatching(/type error[^]*test\/app\.spec\.ts:2 TS/),
  ]);
  expect(readdirSync(files()).filter((name) => name.startsWith('tsconfig'))).toHaveLength(2);
});

test("a handler whose move breaks its caller's types is put back", async () => {
  const app =
    "export const show = (_req, res): number => res.json(1);\nexport const add = (app) => app.get('/', show);";
  const files = project({
    'tsconfig.json': { compilerOptions: { skipLibCheck: true, module: 'node16', types: [], lib: ['es2020'] } },
    'src/app.ts': app,
    'test/app.spec.ts': "import type { show } from '../src/app';\nexport const sent: ReturnType<typeof show> = 1;",
  });
  expect(outcomes(await move(files, '--json'))).toEqual([
    expect.stringMatching(/type error[^]*test\/app\.spec\.ts:2 TS/),
  ]);
  expect(read(files, 'src/app.ts')).toBe(app);
});
