import { spawnSync } from 'node:child_process';
import { createApp } from 'arbor-express';
import { post } from '../../support/branches';
import { clients } from '../../support/clients';
import { quiet } from '../../support/hosts';

test('on plain Node, a body that comes with its headers reaches getBody and every other reader', () => {
  const args = ['--test-reporter=tap', require.resolve('./fixtures/first-tick.js')];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 170_000 });
  expect({ status, stdout }).toEqual({ status: 0, stdout: expect.stringContaining('# pass 25\n') });
});

test.each(clients)("getBody answers by $name while Jest's fake timers hold nextTick", async ({ send }) => {
  const app = createApp(quiet({ routes: [post('/', ({ getBody }) => getBody())] }));
  jest.useFakeTimers();
  try {
    expect((await send(app, { method: 'POST', body: { a: 1 } })).json).toEqual({ a: 1 });
  } finally {
    jest.useRealTimers();
  }
});
