import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { sample, slowTest } from '../../support/matrix';

const ROUTES = {
  '/orders/7': '/orders/:id',
  '/orders/bad': '/orders/:id',
  '/orders/gone': '/orders/:id',
  '/files/a/b': '/files/**',
  '/users/7': '/users/:id',
  '/users/list': '/users/list',
  '/users/bad': '/users/:id',
  '/users/3/posts/4': '/users/:user/posts/:id',
};

const project4 = resolve('build/express4');
beforeAll(() => {
  rmSync(project4, { recursive: true, force: true });
  cpSync('node_modules/express4', `${project4}/node_modules/express`, { recursive: true });
});

function observe(cwd, script, mode?) {
  const args = [require.resolve(`./fixtures/${script}.js`), ...(mode ? [mode] : [])];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8', timeout: 170_000 });
  expect(status === 0 ? '' : stderr).toBe('');
  const mountings = Object.entries(JSON.parse(stdout));
  expect(mountings).toHaveLength(mode === 'mounted' ? 2 : 8);
  // The mounting with handlers has no wildcard route.
  return mountings.flatMap(([mounting, seen]) =>
    Object.entries(seen)
      .filter(([url]) => mounting !== 'toHandler' || url !== '/files/a/b')
      .map(([url, result]) => ({ mounting, url, ...result })),
  );
}

const errorsAt = (url) => (url.endsWith('/bad') ? ['boom'] : []);

describe.each([
  ['Express 4', project4],
  ['Express 5', '.'],
])('%s', (_name, cwd) => {
  const setUps = [
    ['opentelemetry', 'alone'],
    ['sentry', 'alone'],
    ['sentry', 'onError'],
    ['opentelemetry', 'mounted'],
    ['sentry', 'mounted'],
  ];
  // Each starts a process, so `npm test` has only the first, on each Express.
  test.each(sample(setUps, (_, at) => at === 0))(
    '%s %s: each request has its route, and each 5xx one report',
    (script, mode) => {
      const seen = observe(cwd, script, mode);
      const expected = seen.map(({ mounting, url }) => {
        const route = `/t/:tenant${ROUTES[url]}`;
        return { mounting, url, route, name: `GET ${route}`, errors: errorsAt(url) };
      });
      expect(seen).toEqual(expected);
    },
  );
});

slowTest('with the http instrumentation alone, Arbor’s routes still have labels and errors', () => {
  const seen = observe('.', 'opentelemetry', 'http-only').filter(
    ({ mounting, url }) => mounting !== 'toHandler' && !url.includes('posts'),
  );
  expect(seen).toMatchObject(
    seen.map(({ mounting, url }) => ({ mounting, url, route: `/t/:tenant${ROUTES[url]}`, errors: errorsAt(url) })),
  );
});

slowTest('Sentry without tracing gets each 5xx once', () => {
  const seen = observe('.', 'sentry', 'no-tracing');
  expect(seen).toMatchObject(seen.map(({ mounting, url }) => ({ mounting, url, errors: errorsAt(url) })));
});

test('the returned function undoes it', () => {
  const seen = observe('.', 'opentelemetry', 'undone').find(
    ({ mounting, url }) => mounting === 'createApp' && url === '/orders/bad',
  );
  expect(seen).toMatchObject({ name: 'GET', errors: [] });
});
