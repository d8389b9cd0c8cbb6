// These compile against the built declarations, as a user's project does.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';

const tsc = (...args) =>
  spawnSync(process.execPath, [require.resolve('typescript/lib/tsc.js'), ...args], { encoding: 'utf8' });

test('the public types are as the files beside this one say', () => {
  const { status, stdout } = tsc('-p', __dirname);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
}, 120_000);

test("the compiler's work for a route doesn't grow with their number", () => {
  function instantiations(count) {
    const folder = `build/types/${count}`;
    const route = (_, at) =>
      `createRoute({ method: 'GET', url: '/r${at}/:id/:part${at}', actions: [({ params }) => params.id.length] })`;
    const routes = Array.from({ length: count }, route).join(',\n');
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      `${folder}/app.ts`,
      `import { createApp, createRoute } from 'arbor-express';\ncreateApp({ routes: [${routes}] });`,
    );
    writeFileSync(
      `${folder}/tsconfig.json`,
      JSON.stringify({ extends: `${__dirname}/tsconfig.json`, compilerOptions: { rootDir: '.' }, include: ['.'] }),
    );
    const { status, stdout } = tsc('-p', folder, '--extendedDiagnostics');
    expect(status).toBe(0);
    return Number(/Instantiations:\s+(\d+)/.exec(stdout)[1]);
  }
  expect(instantiations(1000)).toBeLessThanOrEqual(10 * instantiations(100));
}, 120_000);
