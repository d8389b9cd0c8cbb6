import multer from 'multer';
import * as v from 'valibot';
import { z } from 'zod';
import { route, validateRequest } from 'arbor-express';
import { FORM, JSON_TYPE, multipart, MULTIPART } from '../../support/bodies';
import { viaInject as send } from '../../support/clients';
import { expresses, hosts } from '../../support/hosts';

const asSent = z.any();
const photo = (data) => ({ name: 'photo', filename: '報告.png', type: 'image/png', data });
const upload = (...parts) => ({ method: 'POST', headers: MULTIPART, body: multipart(parts) });

describe.each(hosts)('$name', ({ build }) => {
  const ask = (guard, request, action = ({ context }) => context) =>
    send(build({ routes: [route.post('/:id', guard, action)] }), { method: 'POST', url: '/7', ...request });
  const all = validateRequest({
    params: z.object({ id: z.coerce.number('must be a number') }),
    query: v.object({ page: v.optional(v.picklist(['1', '2'], 'no such page'), '1') }),
    headers: z.object({ 'x-key': z.string('is missing') }),
    body: z.object({ tags: z.array(z.string('must be text')) }, 'must be an object'),
  });

  test('each output goes in context under its name', async () => {
    expect((await ask(all, { headers: { 'X-Key': 'k' }, body: { tags: ['a', 'b'], more: 1 } })).json).toEqual({
      params: { id: 7 },
      query: { page: '1' },
      headers: { 'x-key': 'k' },
      body: { tags: ['a', 'b'] },
    });
  });

  test('one 422 lists all problems', async () => {
    const { status, json } = await ask(all, { url: '/x?page=9', body: { tags: [1] } });
    expect([status, json.error.cause]).toEqual([
      422,
      {
        'params.id': 'must be a number',
        'query.page': 'no such page',
        'headers.x-key': 'is missing',
        'body.tags.0': 'must be text',
      },
    ]);
    expect((await ask(all, { headers: { 'X-Key': 'k' }, body: [] })).json.error.cause).toEqual({
      body: 'must be an object',
    });
  });

  test("a form's repeated field is an array", async () => {
    const { json } = await ask(validateRequest({ body: asSent }), { headers: FORM, body: 'a=1&b=2&b=3' });
    expect(json.body).toEqual({ a: '1', b: ['2', '3'] });
  });

  test('an upload is a File', async () => {
    const guard = validateRequest({ body: z.object({ photo: z.file().max(3, 'too big') }) });
    const show = async ({ context: { body } }) => [body.photo.name, body.photo.type, await body.photo.text()];
    expect((await ask(guard, upload(photo('png')), show)).json).toEqual(['報告.png', 'image/png', 'png']);
    expect((await ask(guard, upload(photo('large')), show)).json.error.cause).toEqual({ 'body.photo': 'too big' });
  });

  test("getBody's limits and refusals hold", async () => {
    const large = { body: { text: 'a'.repeat(1e6) } };
    const guard = validateRequest({ body: asSent });
    expect((await ask(guard, large)).status).toBe(413);
    expect((await ask(guard, { headers: JSON_TYPE, body: '{' })).status).toBe(400);
    expect((await ask(validateRequest({ body: asSent }, { maxPayloadSize: 2e6 }), large)).status).toBe(200);
  });
});

describe.each(expresses)('in toMiddleware on $name', ({ express, adapter: { toMiddleware } }) => {
  const guard = validateRequest({ body: z.object({ title: z.string(), photo: z.file().optional() }) });
  function ask(parser, request) {
    const app = express().post('/', parser, toMiddleware(guard), (req, res) => {
      const { title, photo } = guard.contextOf(req).body;
      res.json([title, photo?.size]);
    });
    return send(
      app.use((error, req, res, _next) => res.status(error.status).json(error.cause)),
      { method: 'POST', ...request },
    );
  }

  test("a sanitizer's changes count, and a form that the parsers passed over has no fields", async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const shout = (req, res, next) => next(void (req.body.title = 'TEA'));
    expect((await ask([express.json(), shout], { body: { title: 'tea' } })).json).toEqual(['TEA', null]);
    expect((await ask(express.json(), { headers: FORM, body: 'title=tea' })).status).toBe(422);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('passed it over'));
    warn.mockRestore();
  });

  test('an upload is read behind express.json and behind multer', async () => {
    for (const parser of [express.json(), multer().single('photo')])
      expect((await ask(parser, upload({ name: 'title', data: 'tea' }, photo('png')))).json).toEqual(['tea', 3]);
  });
});

test('misuse fails at set-up', () => {
  expect(() => validateRequest({ bdy: asSent })).toThrow(/unknown option "bdy"/);
  for (const body of [undefined, { title: asSent }])
    expect(() => validateRequest({ body })).toThrow(/"body" must be a Standard Schema/);
});
