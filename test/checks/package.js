// Installs the package outside the checkout, as its users would. The git URL takes the last commit.
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const { cpSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { pathToFileURL } = require('node:url');

const root = resolve(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'arbor-package-'));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: ['ignore', 'inherit', 'inherit'] });

const NPM = ['npm', 'install', '--no-audit', '--no-fund', '--loglevel=error'];

function project(name, ...packages) {
  return projectBy(NPM, name, packages);
}

function projectBy(installer, name, packages) {
  console.log(`\nInstalling ${name}`);
  const folder = join(scratch, name.replace(/\W+/g, '-'));
  cpSync(join(__dirname, 'consumer'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, ...installer, ...packages);
  return folder;
}

try {
  run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch);
  const tarball = join(scratch, `arbor-express-${require('../../package.json').version}.tgz`);
  run(root, 'npx', 'publint', 'run', tarball, '--strict');
  run(root, 'npx', 'attw', tarball, '--format', 'ascii');

  const bare = project('the tarball without Express', tarball);
  run(bare, 'node', 'without-express.mjs');
  execFileSync('npx', ['--no-install', 'arbor-express', '--help'], { cwd: bare });

  // The oldest release of each major: the test suite runs on the newest.
  for (const [name, source, express, types] of [
    ['the tarball', tarball, '4.18.0', '4'],
    ['the git URL', `git+${pathToFileURL(root)}`, '5.0.0', '5'],
  ]) {
    const folder = project(
      `${name} with Express ${express}`,
      source,
      `express@${express}`,
      `@types/express@${types}`,
      '@types/node@20',
      'typescript@5.9',
    );
    run(folder, 'node', 'with-express.mjs');
    const status = execFileSync('npx', ['--no-install', 'arbor-express', 'status', 'app.js'], {
      cwd: folder,
      encoding: 'utf8',
    });
    assert.match(status, /^GET +\/:shop\/orders\/:id +arbor$/m);
    for (const [module, resolution] of [
      ['commonjs', 'node10'],
      ['node16', 'node16'],
    ]) {
      run(
        folder,
        'npx',
        'tsc',
        '--noEmit',
        '--strict',
        '--target',
        'es2020',
        '--module',
        module,
        '--moduleResolution',
        resolution,
        'typed.ts',
      );
    }
  }
  for (const manager of ['pnpm@10', 'yarn@1']) {
    run(
      projectBy(['npx', '--yes', manager, 'add', '--silent'], `the tarball by ${manager}`, [tarball, 'express@5']),
      'node',
      'with-express.mjs',
    );
  }

  // The oldest Jest that reads "exports", and the one before it with the mapping that docs/testing.md gives.
  const moduleNameMapper = { '^arbor-express/(.+)$': '<rootDir>/node_modules/arbor-express/dist/adapters/$1' };
  for (const [major, config] of [
    [28, {}],
    [27, { moduleNameMapper }],
  ]) {
    const folder = project(`the tarball with Jest ${major}`, tarball, 'express@4', `jest@${major}`);
    run(folder, 'npx', 'jest', '--config', JSON.stringify(config));
  }

  // move says how to install its parser, and works once that is done.
  const moving = project('the tarball for move', tarball, 'express@5');
  writeFileSync(join(moving, 'routes.js'), "require('express')().get('/', (req, res) => res.send('a'));\n");
  const move = () =>
    spawnSync('npx', ['--no-install', 'arbor-express', 'move', 'routes.js', '--force'], {
      cwd: moving,
      encoding: 'utf8',
    });
  const refused = move();
  assert.equal(refused.status, 2);
  run(moving, .../^ +(npm install .*)/m.exec(refused.stderr)[1].split(' '), '--loglevel=error');
  assert.match(move().stdout, /^Moved 1 of 1 handler/);
  run(moving, 'node', 'routes.js');

  // These need Express 4 under its own name.
  const wrappers = ['express-async-errors', 'express-promise-router'];
  const wrapping = project('the tarball with packages that wrap handlers', tarball, 'express@4', ...wrappers);
  for (const name of wrappers) {
    const args = ['--no-install', 'arbor-express', 'status', 'wrapping.js', '--', name];
    const status = execFileSync('npx', args, { cwd: wrapping, encoding: 'utf8' });
    assert.match(status, /skips-middleware: GET \/o\/lost\n.*auth[^]*3 of 5 routes moved\. 1 hazard/);
  }

  // The suite runs on the newest Sentry. No name may be worse on any release than it is without instrument().
  for (const major of [8, 9, 10]) {
    const folder = project(`the tarball with Sentry ${major}`, tarball, 'express@4', `@sentry/node@${major}`);
    cpSync(join(root, 'test/monitoring/fixtures'), folder, { recursive: true });
    run(folder, 'node', 'sentry-names.js');
  }
  console.log('\nThe package works as installed.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
