import { createTestBundle } from 'arbor-express';

// Each array that is cut gets a warning.
beforeAll(() => void jest.spyOn(console, 'warn').mockImplementation());

const read = (body, options) =>
  createTestBundle({
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  }).getBody(options);

test.each([
  ['12', 12],
  ['-1.5', -1.5],
  ['.5', 0.5],
  ['1e3', 1000],
  [' 7 ', 7],
  ['007', 7],
  [3, 3],
  [null, null],
])('numbers reads %j as %j', async (n, expected) => {
  expect(await read({ n }, { numbers: ['n'] })).toEqual({ n: expected });
});

test.each(['12abc', '1,5', '', ' ', '0x10', 'Infinity', '1e999', true, {}, [[1]]].map((n) => [n]))(
  'numbers refuses %j',
  async (n) => {
    await expect(read({ n }, { numbers: ['n'] })).rejects.toMatchObject({
      statusCode: 422,
      cause: { n: 'must be a number' },
    });
  },
);

test('every item of an array is converted or refused', async () => {
  await expect(read({ n: [1, null] }, { arrays: ['n'], numbers: ['n'] })).rejects.toMatchObject({
    cause: { n: 'must be a number' },
  });
  expect(await read({ b: ['', '0', 'False', 0, null, 'on', 2] }, { arrays: ['b'], booleans: ['b'] })).toEqual({
    b: [false, false, false, false, false, true, true],
  });
});

test('required refuses null and an array with no value', async () => {
  const { errors } = await read(
    { a: null, b: [], c: [null], d: 0 },
    { required: ['a', 'b', 'c', 'd'], arrays: ['b', 'c'], throws: false },
  );
  expect(Object.keys(errors)).toEqual(['a', 'b', 'c']);
});

test('a validator gets the normalized value and the body, may be async, and skips absent fields', async () => {
  const skipped = jest.fn();
  const validate = {
    to: async (to, { from }) => (to < from ? 'is before from' : undefined),
    tags: skipped,
    note: skipped,
  };
  const options = { numbers: ['from', 'to'], arrays: ['tags'], validate, throws: false };
  expect((await read({ from: '9', to: '10', note: null }, options)).ok).toBe(true);
  expect(await read({ from: '10', to: '9' }, options)).toEqual({ ok: false, errors: { to: 'is before from' } });
  expect(skipped).not.toHaveBeenCalled();
});

test('validators run in turn, whether each is async or not', async () => {
  const calls = [];
  const now = (value) => (calls.push(value), `no ${value}`);
  const later = (value) => new Promise(setImmediate).then(() => now(value));
  const validate = { a: now, b: later, c: now, d: later, e: now };
  const { errors } = await read({ e: 5, d: 4, c: 3, b: 2, a: 1 }, { validate, throws: false });
  expect([calls, errors]).toEqual([[1, 2, 3, 4, 5], { a: 'no 1', b: 'no 2', c: 'no 3', d: 'no 4', e: 'no 5' }]);
});

test('a replacement character that the client sent is text like any other', async () => {
  expect(await read({ a: '\ufffd' }, {})).toEqual({ a: '\ufffd' });
});

test('a whole-body validator waits for the other rules, and may name fields', async () => {
  const options = { required: ['a'], validate: ({ a }) => ({ a: a.length < 2 && 'is short' }), throws: false };
  expect((await read({}, options)).errors).toEqual({ a: 'is required' });
  expect((await read({ a: 'x' }, options)).errors).toEqual({ a: 'is short' });
  expect((await read({ a: 'xy' }, options)).ok).toBe(true);
});

test("a field named body is not confused with the whole body's problem", async () => {
  await expect(read({ body: 'hi' }, { validate: () => 'Too short' })).rejects.toMatchObject({
    message: 'Too short',
    cause: { body: 'Too short' },
  });
  await expect(read({ body: 'hi' }, { validate: { body: () => 'is short' } })).rejects.toMatchObject({
    message: 'body is short',
  });
  await expect(read({}, { required: ['body'] })).rejects.toMatchObject({ message: 'body is required' });
});

test.each([[[1, 2]], ['text'], [5], [null]])(
  'top-level %j comes back as it is, or is a 400 under a field rule',
  async (value) => {
    expect(await read(value, { trim: true })).toEqual(value);
    expect(await read(value, { throws: false })).toEqual({ ok: true, body: value, data: value });
    for (const rule of [{ required: ['a'] }, { validate: { a() {} } }])
      await expect(read(value, rule)).rejects.toMatchObject({ statusCode: 400 });
  },
);

test('calls with different options, at once, leave each other alone', async () => {
  const { getBody } = createTestBundle({ method: 'POST', body: { a: ['1', '2'] } });
  expect(
    await Promise.all([
      getBody({ arrays: ['a'], numbers: ['a'] }),
      getBody(),
      getBody({ skipNormalize: true }),
      getBody({ raw: true }),
    ]),
  ).toEqual([{ a: [1, 2] }, { a: '1' }, { a: ['1', '2'] }, Buffer.from('{"a":["1","2"]}')]);
});

test('changing a result changes neither req.body nor the next result', async () => {
  const { req, getBody } = createTestBundle({ method: 'POST', body: { a: { b: 1 }, list: [1, 2] } });
  (await getBody()).a.b = 2;
  expect([req.body, await getBody()]).toEqual([
    { a: { b: 1 }, list: [1, 2] },
    { a: { b: 1 }, list: 1 },
  ]);
});

test.each([
  ['text/plain', 'a', 'a'],
  ['image/png', 'a', Buffer.from('a')],
  ['application/json', '{', Buffer.from('{')],
])('after raw, req.body has %s', async (type, body, expected) => {
  const { req, getBody } = createTestBundle({ method: 'POST', headers: { 'Content-Type': type }, body });
  await getBody({ raw: true });
  expect(req.body).toEqual(expected);
});

test('a misspelt option is an error, also with throws: false', async () => {
  await expect(read({}, { require: ['a'], throws: false })).rejects.toThrow(/unknown option "require"/);
  await expect(read({}, { required: 'a' })).rejects.toThrow(/must be of type array/);
  await expect(read({}, { maxPayloadSize: NaN })).rejects.toThrow(/count of bytes/);
});
