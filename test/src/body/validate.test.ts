import * as v from 'valibot';
import { z } from 'zod';
import { createApp, createTestBundle, Ex, unknownToEx, validate } from 'arbor-express';
import { FORM, multipart, MULTIPART } from '../../support/bodies';
import { post } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { quiet } from '../../support/hosts';

const read = (options, body, headers?) => createTestBundle({ method: 'POST', body, headers }).getBody(options);

afterEach(() => jest.restoreAllMocks());

describe.each([
  {
    name: 'zod',
    order: z.object({
      lines: z.array(z.object({ count: z.number('not a number') })),
      note: z.string().default('none'),
    }),
    numbers: z.array(z.number(), 'not a list'),
    form: z.object({ title: z.string(), tags: z.array(z.string()), count: z.number() }),
    taken: z.object({ name: z.string().refine(async (name) => name !== 'jo', 'is taken') }),
  },
  {
    name: 'valibot',
    order: v.object({
      lines: v.array(v.object({ count: v.number('not a number') })),
      note: v.optional(v.string(), 'none'),
    }),
    numbers: v.array(v.number(), 'not a list'),
    form: v.object({ title: v.string(), tags: v.array(v.string()), count: v.number() }),
    taken: v.objectAsync({
      name: v.pipeAsync(
        v.string(),
        v.checkAsync(async (name) => name !== 'jo', 'is taken'),
      ),
    }),
  },
])('$name', ({ order, numbers, form, taken }) => {
  test('sees JSON uncut, and its output is the result', async () => {
    const lines = [{ count: 1 }, { count: 2 }];
    expect(await read({ schema: order }, { lines, admin: true })).toEqual({ lines, note: 'none' });
    expect(await read({ schema: numbers }, [1, 2])).toEqual([1, 2]);
    expect(await read({ schema: numbers, throws: false }, [1])).toEqual({ ok: true, body: [1], data: [1] });
  });

  test('issues are a 422 by dotted path, or errors', async () => {
    const body = { lines: [{ count: 1 }, { count: 'x' }] };
    const errors = { 'lines.1.count': 'not a number' };
    await expect(read({ schema: order }, body)).rejects.toMatchObject({ statusCode: 422, cause: errors });
    expect(await read({ schema: order, throws: false }, body)).toEqual({ ok: false, errors });
    expect(await read({ schema: numbers, throws: false, skipNormalize: true }, {})).toEqual({
      ok: false,
      errors: { body: 'not a list' },
    });
  });

  test('may be async', async () => {
    expect(await read({ schema: taken }, { name: 'al' })).toEqual({ name: 'al' });
    await expect(read({ schema: taken }, { name: 'jo' })).rejects.toMatchObject({ cause: { name: 'is taken' } });
  });

  test('sees a form after the field rules, with or without files', async () => {
    // A repeated field that is cut gets a warning, and a test bundle takes no logger.
    jest.spyOn(console, 'warn').mockImplementation();
    const options = { schema: form, arrays: ['tags'], numbers: ['count'] };
    const expected = { title: 'a', tags: ['x'], count: 2 };
    const text = 'title=a&title=b&tags=x&count=2';
    expect(await read(options, text, FORM)).toEqual(expected);
    const parts = [
      ...[...new URLSearchParams(text)].map(([name, data]) => ({ name, data })),
      { name: 'f', filename: 'f', data: '1' },
    ];
    expect(await read({ ...options, multipart: true }, multipart(parts), MULTIPART)).toMatchObject([
      expected,
      [{ name: 'f' }],
    ]);
  });

  test('is an error where it would check nothing', async () => {
    for (const options of [
      { validate: order },
      { validate: { lines: numbers } },
      { schema: order, raw: true },
      { schema: {} },
    ]) {
      await expect(read(options, {})).rejects.toMatchObject({
        code: 'ARBOR_BAD_ARGUMENT',
        message: expect.stringContaining('"schema"'),
      });
    }
  });
});

test("validate gives a schema's output, or the 422 of getBody", async () => {
  const schema = z.object({ id: z.coerce.number() });
  expect(await validate(schema, { id: '7' })).toEqual({ id: 7 });
  const body = { id: 'x' };
  const { message, cause } = await createTestBundle({ method: 'POST', body })
    .getBody({ schema })
    .catch((ex) => ex);
  const refusal = await validate(schema, body).catch((ex) => ex);
  expect(refusal).toMatchObject({ statusCode: 422, message, cause });
  expect([refusal, new Error(), unknownToEx(new Error()), null].map(Ex.is)).toEqual([true, false, false, false]);
  await expect(validate(body, schema)).rejects.toThrow(/Standard Schema first/);
});

describe('a 422', () => {
  const serve = (action) => createApp(quiet({ routes: [post('/', action)] }));
  const schema = z.object({ tags: z.array(z.string()) });
  const body = { tags: Array(5000).fill(1) };

  test('lists the first 100 problems, and says that there were more', async () => {
    const { status, json } = await send(
      serve(({ getBody }) => getBody({ schema })),
      { method: 'POST', body },
    );
    expect([status, Object.keys(json.error.cause).length]).toEqual([422, 100]);
    expect(json.error.message).toMatch(/^tags\.0: .*tags\.99: [^:]*:[^:]*more problems/);
    const { errors } = await createTestBundle({ method: 'POST', body }).getBody({ schema, throws: false });
    expect([Object.keys(errors).length, errors.body]).toEqual([101, expect.stringMatching(/more problems/)]);
  });

  test.each([
    { schema: z.strictObject({}) },
    { schema: z.record(z.string(), z.string()) },
    { validate: (fields) => Object.fromEntries(Object.keys(fields).map((name) => [name, name])) },
    { validate: (fields) => Object.keys(fields).join() },
  ])('does not grow with the names that a client sends %#', async (options) => {
    const { status, text } = await send(
      serve(({ getBody }) => getBody(options)),
      { method: 'POST', body: { ['a'.repeat(1e5)]: 1 } },
    );
    expect([status, text.length < 2500]).toEqual([422, true]);
  });
});
