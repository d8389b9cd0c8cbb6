// `move` never loses a file.
import { chmodSync, chownSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { Journal } from '../../../../adapters/migrate/move/edit/journal';
import { scratch, start } from '../../../support/command';
import { sample, slowTest } from '../../../support/matrix';

const project = scratch();
const move = (files, ...args) => start(['move', ...args], { cwd: files() }).done;
const read = (files, name) => readFileSync(files(name), 'utf8');
const APP = "const app = require('express')();\n\n\napp.get('/', (req, res) => res.end());\n";
const JOURNAL = 'node_modules/.cache/arbor-express-move';

/** A project as a run leaves it that is killed after it has written a.js and b.js. */
async function killed() {
  const files = project({ 'package.json': {}, 'a.js': APP, 'b.js': APP });
  await move(files, '.', '--force', '--', 'sh', '-c', '! grep -q toHandler b.js || kill -9 $PPID');
  expect(read(files, 'a.js')).toContain('toHandler');
  return files;
}

test('--restore puts back the files of a killed run, and keeps what the user has added since', async () => {
  const files = await killed();
  writeFileSync(files('b.js'), `// mine\n${read(files, 'b.js')}`);
  expect((await move(files, '.', '--force')).stderr).toContain('move --restore');
  expect(await move(files, '--restore')).toMatchObject({ status: 0, stdout: expect.stringContaining('2 files') });
  expect([read(files, 'a.js'), read(files, 'b.js')]).toEqual([APP, `// mine\n${APP}`]);
  expect((await move(files, '--restore')).stdout).toContain('Nothing');
});

slowTest.each([
  ['empty', () => ''],
  ['changed', (text) => text.replace('res.end', 'res.send')],
])('a copy that is %s is not put back', async (_, damage) => {
  const files = await killed();
  const moved = read(files, 'a.js');
  const copy = `${JOURNAL}/${readdirSync(files(JOURNAL))[0]}`;
  writeFileSync(files(copy), damage(read(files, copy)));
  expect(await move(files, '--restore')).toMatchObject({ status: 2, stderr: expect.stringContaining('damaged') });
  expect([read(files, 'a.js'), read(files, 'b.js')].sort()).toEqual([APP, moved].sort());
});

test('a copy without a process is of no running move', () => {
  const files = project({ 'a.js': 'new' });
  new Journal(files()).save(files('a.js'), 'old', ['new']);
  const copy = `${JOURNAL}/${readdirSync(files(JOURNAL))[0]}`;
  writeFileSync(files(copy), JSON.stringify({ ...JSON.parse(read(files, copy)), pid: 0 }));
  expect(new Journal(files()).restore()).toEqual([files('a.js')]);
});

test.each(
  sample(
    [
      ['INT', 130],
      ['TERM', 143],
    ],
    (_, at) => at === 0,
  ),
)('with no suite, SIG%s after the first write leaves every file as it was', async (signal, status) => {
  const files = project({ 'a.js': APP });
  const result = await move(files, '.', '--force', '--format', `kill -${signal} $PPID; true`);
  expect([result.status, read(files, 'a.js')]).toEqual([status, APP]);
});

test('a read-only file is left and reported, and another keeps its mode and owner', async () => {
  const files = project({ 'a.js': APP, 'b.js': APP });
  chmodSync(files('a.js'), 0o444);
  chmodSync(files('b.js'), 0o750);
  if (process.getuid() === 0) chownSync(files('b.js'), 1234, 1235);
  const { mode, uid, gid } = statSync(files('b.js'));
  expect((await move(files, '.', '--force')).stdout).toMatch(/^Moved 1 of 2[^]*read-only[^]*a\.js/);
  expect([read(files, 'a.js'), statSync(files('b.js'))]).toEqual([APP, expect.objectContaining({ mode, uid, gid })]);
});
