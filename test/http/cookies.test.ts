import cookieParser from 'cookie-parser';
import express from 'express';
import { createApp } from 'arbor-express';
import { only } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { quiet } from '../support/hosts';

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
