// These compile against the built declarations, as a user's project does.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { slowTest } from '../support/matrix';

const tsc = (...args) =>
  spawnSync(process.execPath, [require.resolve('typescript/lib/tsc.js'), ...args], { encoding: 'utf8' });

test('the public types are as the files beside this one say', () => {
  const { status, stdout } = tsc('-p', __dirname);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
}, 600_000);

/** Compiles one file, and gives what the compiler printed. */
function compile(name, source, ...flags) {
  const folder = `build/types/${name}`;
  const config = { extends: `${__dirname}/tsconfig.json`, compilerOptions: { rootDir: '.' }, include: ['.'] };
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/app.ts`, source);
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify(config));
  return tsc('-p', folder, ...flags);
}

const HEAD = `import { createBranch, createGuard, createRoute, route } from 'arbor-express';
const signedIn = createGuard<{ user: string }>(() => undefined);`;

slowTest(
  'a mistake in a route is one short error, at the action that is wrong',
  () => {
    const source = `${HEAD}
createBranch({ routes: [
  route.get('/:id', signedIn,
    ({ params }) => params.idd.length),
  route.get('/', signedIn,
    ({ context }) => context.usr),
  route.get('/', signedIn,
    'no action'),
] });`;
    const errors = compile('mistakes', source).stdout.trim().split('\n');
    expect(errors.map((line) => [Number(/\((\d+),/.exec(line)?.[1]), line.length < 250])).toEqual(
      [5, 7, 9].map((at) => [at, true]),
    );
  },
  600_000,
);

slowTest.each([
  [
    'createRoute',
    1000,
    (at) =>
      `createRoute({ method: 'GET', url: '/r${at}/:id/:part${at}', actions: [({ params }) => params.id.length] })`,
  ],
  [
    'route.get',
    200,
    (at) => `route.get('/r${at}/:id/:part${at}', signedIn, ({ params, context }) => params.id + context.user)`,
  ],
])(
  "the compiler's work for %s doesn't grow with the number of routes",
  (name, most, write) => {
    function instantiations(count) {
      const routes = Array.from({ length: count }, (_, at) => write(at)).join(',\n');
      const { status, stdout } = compile(
        `${name.replace('.', '-')}-${count}`,
        `${HEAD}\ncreateBranch({ routes: [${routes}] });`,
        '--extendedDiagnostics',
      );
      expect(status).toBe(0);
      return Number(/Instantiations:\s+(\d+)/.exec(stdout)[1]);
    }
    expect(instantiations(most)).toBeLessThanOrEqual(10 * instantiations(most / 10));
  },
  600_000,
);
