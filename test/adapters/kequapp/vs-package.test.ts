import { execFileSync } from 'node:child_process';
import { createTestBundle, inject } from 'arbor-express';
import express from 'express';

const both = (value) => [value, value];

test('this matches the package, or differs as docs/reference/differences.md says', () => {
  expect(
    JSON.parse(execFileSync(process.execPath, [`${__dirname}/fixtures/beside-package.mjs`], { encoding: 'utf8' })),
  ).toEqual({
    extras: both(['jo', '192.0.2.1']),
    injected: both([[false, false], 'jo 192.0.2.1', true, true, true]),
    infoOf422: both([{ b: 'is required' }, { a: 1 }]),
    requiredNull: both(422),
    nullArray: [{ a: [null] }, { a: [] }],
    requiredNulls: [{ a: [1] }, { a: [1, null] }],
    noPayload: [{ a: 1 }, 413],
    cookieTwice: [['a=2; Path=/'], ['a=1; Path=/', 'a=2; Path=/']],
    bareCookie: ['', null],
    highStatus: [600, 'RangeError'],
    details: [
      [false, 'string'],
      [true, 'bigint'],
    ],
  });
});

test('a tree from the package answers as it does there, but keeps the message of a bug to itself', () => {
  const options = { encoding: 'utf8', env: { ...process.env, NODE_ENV: 'production' } };
  const { theirs, ours, is } = JSON.parse(
    execFileSync(process.execPath, [`${__dirname}/fixtures/published-tree.mjs`], options),
  );
  const hidden = (statusCode, message) => [statusCode, null, JSON.stringify({ error: { statusCode, message } })];
  const bug = hidden(500, 'Internal Server Error');
  expect(theirs).toMatchObject({
    '/moved': [302, '/csv', expect.anything()],
    '/closed': [503, null, expect.stringContaining('noon')],
  });
  for (const answers of ours)
    expect(answers).toEqual({ ...theirs, '/bug': bug, '/text': bug, '/upstream': hidden(502, 'Bad Gateway') });
  expect(is).toEqual([true, true, false, false]);
});

test('other options reach an Express app, whose socket has ports and byte counts', async () => {
  const app = express().use(({ user, ip, socket }, res) =>
    res.json([user, ip, socket.localPort, socket.remotePort > 0, socket.bytesRead > 0, socket.bytesWritten]),
  );
  const { getResponse } = inject(app, { user: { id: 1 }, socket: { remoteAddress: '192.0.2.1' } });
  expect(await getResponse()).toEqual([{ id: 1 }, '192.0.2.1', 80, true, true, 0]);
});

test.each(['header', 'Headers', 'metohd', 'rawheaders', 'uri', 'bdy'])('%s is refused as a near miss', (name) => {
  expect(() => inject(express(), { [name]: 'a' })).toThrow(`unknown option "${name}"`);
  expect(() => createTestBundle({ [name]: 'a' })).toThrow(`unknown option "${name}"`);
});

test('the published package ignores our additions, `before` among them', () => {
  expect(
    JSON.parse(execFileSync(process.execPath, [`${__dirname}/fixtures/leaving.mjs`], { encoding: 'utf8' })),
  ).toEqual({
    reply: '200 [object Object]',
    schema: '200 many',
    signed: '200 forged',
    bundle: '200 undefined,undefined,undefined',
    object: '200 [object Object]',
  });
});
