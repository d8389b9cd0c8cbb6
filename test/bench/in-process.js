// Work that needs no load generator: `node in-process.js <name> <count>` prints the milliseconds that it took.
const assert = require('node:assert/strict');
const querystring = require('node:querystring');
const library = require('./library');

const [name, given] = process.argv.slice(2);
if (name === 'require') {
  const start = performance.now();
  library(given);
  console.log(performance.now() - start);
  process.exit();
}

const express = require('express');
const supertest = require('supertest');
const { createApp, createTestBundle, inject } = library('arbor-express');

const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
const count = Number(given);
const app = express()
  .disable('etag')
  .get('/:id', (req, res) => res.json({ id: req.params.id }));

const requests = (ask) => async () => {
  for (let index = 0; index < count; index++) assert.equal((await ask(`/${index}`)).id, String(index));
};

async function form(parse) {
  const body = Array.from({ length: count }, (_, index) => `f${index}=a+${index}`).join('&');
  const work = async () => assert.equal((await parse(body)).f7, 'a 7');
  // Warm, as in a server.
  for (let round = 0; round < 3; round++) await work();
  return work;
}

const WORK = {
  inject: () => requests((url) => inject(app, { url }).getResponse()),
  supertest: () => requests(async (url) => (await supertest(app).get(url)).body),
  setup() {
    const routes = Array.from({ length: count }, (_, index) => ({
      method: 'GET',
      url: `/r${index}/:id`,
      actions: [() => index],
    }));
    return () => createApp({ routes });
  },
  getBody: () =>
    form((body) => createTestBundle({ method: 'POST', headers: FORM, body }).getBody({ maxPayloadSize: Infinity })),
  querystring: () => form((body) => querystring.parse(body, '&', '=', { maxKeys: 0 })),
};

async function main() {
  const work = await WORK[name]();
  const start = performance.now();
  await work();
  console.log(performance.now() - start);
}

main();
