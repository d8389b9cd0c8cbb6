// Follows the guide as a reader would, in one project that grows page by page. The first line of each code block names
// its file. After each page the project must compile, and that page's files must run.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');

const OUT = resolve('build/guide');
const run = (...args) => execFileSync('npx', args, { cwd: OUT, stdio: 'inherit', timeout: 120_000 });
const read = (...path) => readFileSync(join(...path), 'utf8');

/** Writes the code blocks of a page, and gives their names. */
function writeFiles(page) {
  return [...read('docs/guide', page).matchAll(/^```(?:ts|js|jsonc)\n(.*)\n([^]*?)^```/gm)].map(([, first, code]) => {
    const [, name] = /^\/\/ ([\w.-]+)$/.exec(first) ?? assert.fail(`${page}: a block doesn't name its file: ${first}`);
    writeFileSync(join(OUT, name), code);
    return name;
  });
}

async function startServer() {
  const options = { cwd: OUT, env: { ...process.env, PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] };
  const server = spawn(process.execPath, ['--import', 'tsx', 'server.ts'], options);
  try {
    assert.match(String(await once(server.stdout, 'data', { signal: AbortSignal.timeout(60_000) })), /Listening/);
  } finally {
    server.kill();
  }
}

async function main() {
  rmSync(OUT, { recursive: true, force: true });
  mkdirSync(join(OUT, 'node_modules'), { recursive: true });
  symlinkSync(resolve('.'), join(OUT, 'node_modules/arbor-express'));
  writeFileSync(join(OUT, 'package.json'), '{ "private": true }');

  let count = 0;
  for (const page of readdirSync('docs/guide').sort()) {
    const names = writeFiles(page);
    count += names.length;
    run('tsc', '--noEmit', '--types', 'node,jest');
    const tests = names.filter((name) => name.endsWith('.test.ts'));
    const modules = names.filter((name) => name.endsWith('.ts') && !tests.includes(name) && name !== 'server.ts');
    if (modules.length > 0) run('tsx', '--eval', modules.map((name) => `require('./${name}');`).join(''));
    if (tests.length > 0) run('jest', '--runInBand', ...tests);
    await startServer();
  }
  for (const name of readdirSync('examples/notes'))
    assert.equal(read(OUT, name), read('examples/notes', name), `The guide ends with another ${name} than the example`);
  console.log(`The ${count} files of the guide compile and run.`);
}

main();
