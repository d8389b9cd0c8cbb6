// Runs the tables of docs/guide/5-migrating.md, as they are printed.
import { readFileSync } from 'node:fs';
import cookieParser from 'cookie-parser';
import { z } from 'zod';
import { Ex, Reply, silentLogger } from 'arbor-express';
import { viaInject as send } from '../support/clients';
import { expresses } from '../support/hosts';
import { everyFourth } from '../support/matrix';

const guide = readFileSync('docs/guide/5-migrating.md', 'utf8');
const rowsUnder = (heading) =>
  [
    ...guide
      .split(heading)[1]
      .split('\n#')[0]
      .matchAll(/^\| `(.*?)` \| `(.*?)` \|/gm),
  ].map((row) => row.slice(1));
const EXACT = rowsUnder('### The exact spelling');
const OWN = rowsUnder("## Later, by choice: Arbor's own idioms");

const error = Object.assign(new Error('gone'), { status: 410 });
const schema = z.object({ tags: z.array(z.number()) });
const AsyncFunction = (async () => undefined).constructor;
const compile = (Kind, parameters, code, value) =>
  new Kind('{ value, text, error, schema, Reply, Ex }', parameters, code).bind(null, {
    value,
    text: '<b>é',
    error,
    schema,
    Reply,
    Ex,
  });
const REQUESTS = [
  { body: { tags: [1, 2] } },
  {},
  { headers: { 'Content-Type': 'text/plain', Cookie: 'a=1' }, body: 'a' },
];

test('every row is read', () => expect([EXACT.length, OWN.length]).toEqual([15, 6]));

describe.each(expresses)('$name', ({ express, adapter: { toHandler } }) => {
  const handlerOf = (code, value?) => compile(Function, 'req, res, next', code, value);
  const actionOf = (code, value?) =>
    toHandler({
      logger: silentLogger,
      actions: [compile(AsyncFunction, '{ req, res, params, query, context, cookies, getBody }', code, value)],
    });
  async function ask(handler, request = REQUESTS[0]) {
    const app = express()
      .set('views', 'test/support/fixtures')
      .set('view engine', 'ejs')
      .use(express.json(), cookieParser(), (req, res, next) => next(void (req.user = 'jo')))
      .post('/:id', handler, (req, res) => res.json(['same route', res.locals.value]))
      .use((req, res) => res.json('next route'))
      .use((seen, req, res, _next) => res.status(seen.status).json([seen === error, seen.message]));
    const { status, headers, text } = await send(app, { method: 'POST', url: '/7?page=2', ...request });
    return { status, headers: { ...headers, date: undefined }, text };
  }

  test.each(EXACT)('%s is exactly %s', async (old, moved) => {
    for (const value of everyFourth([{ a: 1 }, true, 0, 'text', null, Buffer.from('a')]))
      for (const request of REQUESTS)
        expect(await ask(actionOf(moved, value), request)).toEqual(await ask(handlerOf(old, value), request));
  });

  test("Arbor's own idioms change what the guide says", async () => {
    const [bare, text, body, , thrown, cookie] = OWN.map(([, own]) => own);
    const typeOf = async (...args) => (await ask(actionOf(...args))).headers['content-type'].split(';')[0];
    for (const value of [{ a: 1 }, [1]])
      expect(await ask(actionOf(bare, value))).toEqual(await ask(handlerOf('res.json(value)', value)));
    for (const value of ['a', 1, true, null]) expect(await typeOf(bare, value)).toBe('text/plain');
    expect([await typeOf(bare, Buffer.from('a')), await typeOf(text)]).toEqual([
      'application/octet-stream',
      'text/plain',
    ]);
    expect((await ask(actionOf(`return ${body}`))).text).toBe('{"tags":[1,2]}');
    expect((await ask(actionOf(`return ${body}`), { body: { tags: 1 } })).status).toBe(422);
    expect([
      (await ask(actionOf('return getBody()'))).text,
      (await ask(actionOf('return getBody()'), {})).text,
    ]).toEqual(['{"tags":1}', '{}']);
    expect((await ask(actionOf('context.value = 1; return Reply.next()'))).text).toBe('["same route",null]');
    expect(await ask(actionOf(thrown))).toMatchObject({ status: 404, text: '[false,"Not Found"]' });
    expect((await ask(actionOf(`${cookie}; return Reply.end()`))).headers['set-cookie']).toEqual([
      'a=1; Max-Age=60; Path=/',
    ]);
  });
});
