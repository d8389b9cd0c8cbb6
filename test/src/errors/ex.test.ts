import { STATUS_CODES } from 'node:http';
import { runInNewContext } from 'node:vm';
import { Ex, unknownToEx } from 'arbor-express';

test('Ex has a helper for each status from 400', () => {
  const covered = Object.keys(Ex)
    .filter((name) => name !== 'StatusCode')
    .map((name) => Ex[name]().statusCode);
  expect(covered).toEqual(
    expect.arrayContaining(
      Object.keys(STATUS_CODES)
        .map(Number)
        .filter((status) => status >= 400),
    ),
  );
  expect([Ex.UnprocessableEntity().statusCode, Ex.UnprocessableContent().statusCode]).toEqual([422, 422]);
});

test('Ex splits cause from info, and its stack starts at the caller', () => {
  const ex = Ex.StatusCode(451, 'Blocked', { cause: 'law', country: 'xx' });
  expect(ex).toMatchObject({ statusCode: 451, status: 451, message: 'Blocked', cause: 'law' });
  expect(ex.info).toEqual({ country: 'xx' });
  expect(Ex.NotFound().message).toBe('Not Found');
  for (const { stack } of [ex, Ex.NotFound()]) expect(stack.split('\n')[1]).toContain('ex.test.ts');
  expect(() => Ex.StatusCode(600)).toThrow(RangeError);
});

describe('unknownToEx', () => {
  test('keeps an error, and adds nothing that JSON would show', () => {
    const error = Object.assign(new RangeError('a'), { code: 'E', status: 'fail', statusCode: 404 });
    expect(unknownToEx(error)).toBe(error);
    expect(JSON.parse(JSON.stringify(error))).toEqual({ code: 'E', status: 'fail', statusCode: 404 });
  });

  test("keeps a thrown object's fields", () => {
    const thrown = { status: 400, message: 'Bad form', errors: ['name'] };
    expect(JSON.parse(JSON.stringify(unknownToEx(thrown)))).toEqual(thrown);
  });

  test('follows a changed statusCode of an Ex', () => {
    expect(unknownToEx(Object.assign(Ex.NotFound(), { statusCode: 410 }))).toMatchObject({
      statusCode: 410,
      status: 410,
    });
  });

  test('copies a frozen error', () => {
    const error = Object.freeze(Object.assign(new RangeError('cold'), { status: 423, code: 'E' }));
    const ex = unknownToEx(error);
    expect(ex).toBeInstanceOf(RangeError);
    expect(ex).toMatchObject({ statusCode: 423, message: 'cold', code: 'E', stack: error.stack, info: {} });
  });

  test('takes an error of another realm, with a cyclic cause', () => {
    const error = runInNewContext('const e = new Error("far"); e.cause = e; e');
    expect(unknownToEx(error)).toBe(error);
    expect(error.statusCode).toBe(500);
  });

  test('keeps headers only beside a status', () => {
    const headers = { 'Retry-After': '1' };
    expect(unknownToEx(Object.assign(new Error(), { status: 503, headers })).headers).toBe(headers);
    expect(unknownToEx(Object.assign(new Error(), { headers })).headers).toBeUndefined();
  });

  test.each([
    Symbol('s'),
    5,
    Object.create(null),
    { status: 600 },
    { status: '404' },
    {
      get status() {
        throw new Error();
      },
    },
  ])('makes a 500 of odd value %#', (value) => {
    expect(unknownToEx(value)).toMatchObject({ statusCode: 500, message: 'Internal Server Error' });
  });
});
