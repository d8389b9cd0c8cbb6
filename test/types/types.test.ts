import { spawnSync } from 'node:child_process';

test('the public types are as the files beside this one say', () => {
  const { status, stdout } = spawnSync(process.execPath, [require.resolve('typescript/lib/tsc.js'), '-p', __dirname], {
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
}, 120_000);
