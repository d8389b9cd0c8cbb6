import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { bin } from '../../package.json';

/** A folder outside the repository, in which projects find this package and its development dependencies. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), 'arbor-command-'));
  afterAll(() => rmSync(root, { recursive: true }));
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
  let count = 0;

  /** Writes a project of these files, and gives the path of a name in it. */
  return function project(files) {
    const folder = join(root, String(count++));
    mkdirSync(join(folder, 'node_modules'), { recursive: true });
    symlinkSync(resolve('.'), join(folder, 'node_modules/arbor-express'));
    for (const [name, content] of Object.entries({ 'package.json': { private: true }, ...files })) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
    }
    return (name = '') => join(folder, name);
  };
}

/** Starts the command. `done` gives its status and output. */
export function start(args, options = {}) {
  const child = spawn(process.execPath, [resolve(bin['arbor-express']), ...args], { timeout: 170_000, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  return { child, output, done: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

export const run = (...args) => start(args).done;

/** A HAR of requests, each of which may have a `status` that it was answered with. */
export const harOf = (requests, creator = 'test') => ({
  log: {
    creator: { name: creator },
    entries: requests.map(({ status = 200, url = '/', headers = {}, ...request }) => ({
      request: {
        method: 'GET',
        url: url.startsWith('/') ? `http://shop.example${url}` : url,
        headers: Object.entries(headers).map(([name, value]) => ({ name, value })),
        ...request,
      },
      response: { status },
    })),
  },
});
