// What inject sends, beside what supertest does.
import cookieParser from 'cookie-parser';
import { sign } from 'cookie-signature';
import express from 'express';
import PackagedForm from 'form-data';
import supertest from 'supertest';
import { createTestBundle, inject } from 'arbor-express';
import * as onExpress from 'arbor-express/express';
import { FORM } from '../../support/bodies';

const echo = express().use(express.urlencoded({ extended: true }), (req, res) =>
  res.json({ header: req.headers.cookie, cookies: req.cookies, key: req.get('X-Key'), body: req.body }),
);

test('cookies go in the header, beside any that are there, and in req.cookies', async () => {
  const cookies = { sid: '1', note: 'a; b' };
  const { getResponse } = inject(echo, { cookies, headers: { Cookie: 'first=1' } });
  expect(await getResponse()).toEqual({ header: 'first=1; sid=1; note=a%3B%20b', cookies });
  const bundle = createTestBundle({ cookies });
  expect([bundle.cookies.get('note'), bundle.req.cookies]).toEqual(['a; b', cookies]);
});

test('a signed cookie is left to cookie-parser', async () => {
  const app = express().use(cookieParser('secret'), (req, res) => res.json([req.cookies, req.signedCookies]));
  const cookies = { sid: `s:${sign('1', 'secret')}`, cart: { tea: 2 } };
  expect(await inject(app, { cookies }).getResponse()).toEqual([{ cart: { tea: 2 } }, { sid: '1' }]);
});

test.each([new Headers({ 'X-Key': 'k' }), new Map([['X-Key', 'k']])])('headers may be %p', async (headers) => {
  expect(await inject(echo, { headers }).getResponse()).toEqual({ key: 'k' });
});

test("an object under a form's type is sent as supertest sends it", async () => {
  const body = {
    name: 'thé & co',
    tags: ['a', 'b'],
    to: { city: 'Pune' },
    at: new Date(0),
    none: null,
    gone: undefined,
  };
  const { body: expected } = await supertest(echo).post('/').type('form').send(body);
  expect(await inject(echo, { method: 'POST', headers: FORM, body }).getResponse()).toEqual(expected);
  expect(onExpress.createTestBundle({ method: 'POST', headers: FORM, body: { a: 1 } }).req.body).toEqual({ a: '1' });
});

test.each([FormData, PackagedForm])('a form keeps its boundary when the type is given %#', async (Form) => {
  const body = new Form();
  body.append('a', '1');
  const branch = { logger: { info() {} }, routes: [{ method: 'POST', actions: [({ getBody }) => getBody()] }] };
  const headers = { 'Content-Type': 'multipart/form-data' };
  expect(await inject(branch, { method: 'POST', headers, body }).getResponse()).toEqual({ a: '1' });
});
