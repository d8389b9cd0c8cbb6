// Reply.sendFile and Reply.download beside Express's methods, on every host.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { Reply } from 'arbor-express';
import { only } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { expresses, hosts } from '../support/hosts';

const root = mkdtempSync(join(tmpdir(), 'arbor-files-'));
mkdirSync(join(root, 'folder'));
for (const name of ['note.txt', '報告 100%.txt', '.hidden']) writeFileSync(join(root, name), 'Buy more tea');
afterAll(() => rmSync(root, { recursive: true }));

const note = join(root, 'note.txt');
const CALLS = [
  ['sendFile', note],
  ['sendFile', '報告 100%.txt', { root }],
  ['sendFile', note, Object.freeze({ maxAge: '1d', immutable: true, lastModified: false, headers: { 'X-A': '1' } })],
  ['sendFile', '.hidden', { root, dotfiles: 'allow' }],
  ['download', note],
  ['download', relative('.', note)],
  ['download', note, '報告.txt'],
  ['download', 'note.txt', 'a/"b".csv', { root, headers: { 'content-disposition': 'inline' } }],
];
const REFUSED = [
  ['sendFile', join(root, 'none.txt')],
  ['sendFile', '../note.txt', { root: join(root, 'folder') }],
  ['sendFile', 'a\0b', { root }],
  ['sendFile', '.hidden', { root }],
  ['sendFile', 'folder', { root }],
  ['sendFile', 'note.txt'],
  ['download', join(root, 'none.txt'), 'a.txt'],
];
const seen = ({ status, headers: { date, 'x-powered-by': _, ...headers }, text }) => ({ status, headers, text });

describe.each(hosts)('$name', ({ name, build }) => {
  const { express } = expresses.find((each) => name.startsWith(each.name)) ?? expresses[1];
  const both = (kind, args) => [
    express()
      .set('env', 'test')
      .get('/', (req, res) => res[kind](...args.map((each) => (typeof each === 'object' ? { ...each } : each)))),
    build(only(() => Reply[kind](...args))),
  ];

  test.each(CALLS)('%s %#', async (kind, ...args) => {
    const [plain, moved] = both(kind, args);
    const { status, headers } = await send(plain, '/');
    expect(status).toBe(200);
    for (const request of [
      {},
      { method: 'HEAD' },
      { headers: { Range: 'bytes=4-7' } },
      { headers: { 'If-None-Match': headers.etag } },
    ])
      expect(seen(await send(moved, request))).toEqual(seen(await send(plain, request)));
    const beyond = await send(moved, { headers: { Range: 'bytes=99-' } });
    expect([beyond.status, beyond.headers['content-disposition']]).toEqual([416, undefined]);
  });

  test.each(REFUSED)('%s is refused as by Express, and shows no path %#', async (kind, ...args) => {
    const [was, is] = await Promise.all(both(kind, args).map((app) => send(app, '/')));
    expect([is.status, is.headers['content-disposition']]).toEqual([was.status, undefined]);
    expect(is.status).toBeGreaterThanOrEqual(400);
    expect(is.text).not.toContain(root);
  });

  test("a header that Node refuses is that request's error", async () => {
    expect((await send(build(only(() => Reply.sendFile(note, { headers: { 'X-A': 'a\nb' } }))), '/')).status).toBe(500);
  });
});
