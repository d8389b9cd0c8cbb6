import { once } from 'node:events';
import fs from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createApp, staticDirectory, staticFile } from 'arbor-express';
import { get, only } from '../../support/branches';
import { until, viaInject, withServer } from '../../support/clients';
import { quiet } from '../../support/hosts';

const folder = fs.mkdtempSync(join(tmpdir(), 'arbor-static-'));
fs.writeFileSync(join(folder, 'large'), Buffer.alloc(30e6));
afterAll(() => fs.rmSync(folder, { recursive: true }));

test('an aborted download closes its file, and settles the action', async () => {
  const open = jest.spyOn(fs, 'createReadStream');
  const action = staticDirectory({ location: pathToFileURL(folder) });
  let settled = 0;
  await withServer(
    createApp(quiet({ routes: [get('/**', (bundle) => action(bundle).finally(() => settled++))] })),
    async (port, server) => {
      for (let round = 0; round < 10; round++) {
        const socket = connect(port, '127.0.0.1');
        socket.write('GET /large HTTP/1.1\r\nHost: a\r\n\r\n');
        await (round % 2 ? once(socket, 'data') : once(server, 'request'));
        socket.destroy();
      }
      await until(() => settled === 10 && open.mock.results.every(({ value }) => value.closed));
    },
  );
  expect(open.mock.calls.length).toBeGreaterThanOrEqual(5);
  open.mockRestore();
});

test('misuse is named', async () => {
  expect(() => staticDirectory({ location: folder })).toThrow(/pathToFileURL/);
  expect(() => staticFile({})).toThrow(/"location" must be/);
  expect(() => staticDirectory({ location: 'docs', index: 'index.html' })).toThrow(/"index" must be of type array/);
  expect((await viaInject(quiet(only(staticDirectory({ location: 'docs' }))), '/')).json.error.message).toMatch(
    /must end in "\/\*\*"/,
  );
});
