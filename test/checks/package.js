// Installs the package outside the checkout, as its users would. The git URL takes the last commit.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { pathToFileURL } = require('node:url');
const { brokenLinks, pagesIn } = require('./links');
const { version } = require('../../package.json');

const LICENCES = 'dist/adapters/migrate/bundled/LICENSES.txt';
const root = resolve(__dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'arbor-package-'));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: ['ignore', 'inherit', 'inherit'] });
const command = (cwd, ...args) =>
  execFileSync('npx', ['--no-install', 'arbor-express', ...args], { cwd, encoding: 'utf8' });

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
  const tarball = join(scratch, `arbor-express-${version}.tgz`);
  run(root, 'npx', 'publint', 'run', tarball, '--strict');
  run(root, 'npx', 'attw', tarball, '--format', 'ascii');

  const bare = project('the tarball without Express', tarball);
  run(bare, 'node', 'without-express.mjs');
  command(bare, '--help');
  assert.deepEqual(pagesIn(join(bare, 'node_modules/arbor-express')).flatMap(brokenLinks), []);

  const notes = project(
    'the notes example without Express or its types',
    tarball,
    'zod@4',
    'typescript@5.9',
    '@types/node@20',
  );
  cpSync(join(root, 'examples/notes'), join(notes, 'notes'), { recursive: true });
  run(notes, 'npx', 'tsc', ...'--strict --target es2022 --module node16 notes/without-express.ts'.split(' '));
  run(notes, 'node', 'notes-without-express.js');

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
    const status = command(folder, 'status', 'app.js');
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

  // The suite checks these types on the newest TypeScript.
  const typed = ['express@5', '@types/express@5', '@types/node@20', 'kequapp@0.14.0', 'zod@3', '@types/multer@2'];
  const oldest = project('the tarball with the oldest TypeScript', tarball, 'typescript@5.4', ...typed);
  const typeTests = [
    'guards.ts',
    'handlers.ts',
    'routes.ts',
    'route.ts',
    'new-feature.ts',
    'published.mts',
    'exact.ts',
  ];
  for (const name of typeTests) cpSync(join(root, 'test/types', name), join(oldest, name));
  const flags = '--noEmit --strict --skipLibCheck --noUncheckedIndexedAccess --target es2022 --module node16';
  run(oldest, 'npx', 'tsc', ...flags.split(' '), ...typeTests);

  for (const manager of ['pnpm@10', 'yarn@1']) {
    run(
      projectBy(['npx', '--yes', manager, 'add', '--silent'], `the tarball by ${manager}`, [tarball, 'express@5']),
      'node',
      'with-express.mjs',
    );
  }

  // move needs nothing else, and has no peer that could clash with a project's own parser.
  for (const [name, ...packages] of [
    ['the tarball alone', tarball],
    ['the git URL alone', `git+${pathToFileURL(root)}`],
    ['the tarball beside newer parsers', tarball, '@babel/parser@8', 'magic-string@1'],
  ]) {
    const folder = project(name, ...packages);
    assert.equal(command(folder, '--version'), `${version}\n`);
    assert.match(command(folder, 'move', 'plain.js', '--force'), /^Moved 2 of 2 handlers/);
    assert.match(readFileSync(join(folder, 'node_modules/arbor-express', LICENCES), 'utf8'), /@babel\/parser 7/);
  }

  // Before 28 Jest doesn't read "exports", and before 27 it knows no "node:" imports and runs in jsdom.
  for (const major of [26, 27, 28]) {
    const folder = project(`the tarball with Jest ${major}`, tarball, 'express@4', 'supertest@4', `jest@${major}`);
    command(folder, 'move', 'plain.js', '--force');
    run(folder, 'npx', 'jest');
    if (major === 26) run(folder, 'npx', 'jest', '--env=node');
  }

  // These need Express 4 under its own name.
  const wrappers = ['express-async-errors', 'express-promise-router'];
  const wrapping = project('the tarball with packages that wrap handlers', tarball, 'express@4', ...wrappers);
  for (const name of wrappers) {
    const status = command(wrapping, 'status', 'wrapping.js', '--', name);
    assert.match(status, /skips-middleware: GET \/o\/lost\n.*auth[^]*3 of 5 routes moved\. 1 hazard/);
  }

  // The suite runs on the newest Sentry. No name may be worse on any release than it is without instrument().
  for (const major of [8, 9, 10]) {
    const folder = project(`the tarball with Sentry ${major}`, tarball, 'express@4', `@sentry/node@${major}`);
    cpSync(join(root, 'test/adapters/opentelemetry/fixtures'), folder, { recursive: true });
    run(folder, 'node', 'sentry-names.js');
  }
  console.log('\nThe package works as installed.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
