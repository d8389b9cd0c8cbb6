import cookieParser from 'cookie-parser';
import express from 'express';
import { createApp, createTestBundle } from 'arbor-express';
import { expressBranch, toHandler, toMiddleware, toRouter } from 'arbor-express/express';
import { only } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { quiet } from '../../support/hosts';

const setBy = async (app) => (await send(app, '/')).headers['set-cookie'];

test.each([
  { maxAge: null },
  { expires: null },
  { expires: false },
  { expires: 0 },
  { expires: '' },
  { path: null, domain: null },
])('%j gives a session cookie, as on Express', async (options) => {
  const plain = express().use(cookieParser(), (req, res) => res.cookie('a', '1', options).end());
  expect(await setBy(createApp(quiet(only(({ cookies }) => cookies.set('a', '1', options)))))).toEqual(
    await setBy(plain),
  );
});

describe('cookieSecret', () => {
  const set = ({ cookies }) => cookies.set('sid', 'a.b c', { signed: true });
  const read = ({ cookies }) => [cookies.get('sid', { signed: true })];
  const signedBy = async (secret) =>
    (
      await setBy(express().use(cookieParser(secret), (req, res) => res.cookie('sid', 'a.b c', { signed: true }).end()))
    )[0];

  test.each([
    (action, options) => createApp(quiet(only(action)), options),
    (action, options) => createApp(quiet(expressBranch('/', only(action))), options),
    (action, options) => createApp(quiet(expressBranch('/', express.Router().use(toHandler(action)))), options),
    (action, options) => express().use(toRouter(only(action), options)),
    (action, options) => express().use(toMiddleware(action, options), (req, res) => res.end()),
    (action, options) => express().use(cookieParser('other'), toHandler(action, options)),
  ])("signs with the newest secret in cookie-parser's format, and accepts the older %#", async (build) => {
    const options = { cookieSecret: ['new', 'old'] };
    expect(await setBy(build(set, options))).toEqual([await signedBy('new')]);
    const cookies = [...(await Promise.all(['new', 'old', 'other'].map(signedBy))), 'sid=a.b%20c'];
    const values = cookies.map(
      async (each) => (await send(build(read, options), { headers: { Cookie: each.split(';')[0] } })).json[0],
    );
    expect(await Promise.all(values)).toEqual(['a.b c', 'a.b c', null, null]);
  });

  test('a test bundle takes one too', () => {
    const bundle = createTestBundle({ cookieSecret: 'new' });
    set(bundle);
    expect(read(bundle)).toEqual(['a.b c']);
  });

  test.each(['', [], ['a', undefined], 7])('%j is refused at set-up', (cookieSecret) => {
    expect(() => createApp({}, { cookieSecret })).toThrow(/"cookieSecret" must be/);
  });
});
