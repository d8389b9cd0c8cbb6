import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { post } from '../support/branches';
import { FORM, JSON_TYPE, multipart, MULTIPART } from '../support/bodies';
import { onEveryHost } from './every-host';

const upload = multipart([
  { name: 'title', data: 'Menu' },
  { name: 'scan', filename: 'menu.png', type: 'image/png', data: 'PNG' },
]);

onEveryHost((serve) => {
  async function read(options, body, headers = JSON_TYPE) {
    let result;
    const send = serve({ routes: [post('/', async ({ getBody }) => void (result = await getBody(options)))] });
    const res = await send({ method: 'POST', headers, body: body === undefined ? undefined : Buffer.from(body) });
    return res.status === 200 ? result : res.json.error;
  }

  test('JSON and forms give the first value of each field', async () => {
    expect(await read(undefined, '{"a":[1,2],"b":{"c":[3]},"d":[]}')).toEqual({ a: 1, b: { c: [3] } });
    expect(await read(undefined, 'a=1&a=2&b=x+y%21&c', FORM)).toEqual({ a: '1', b: 'x y!', c: '' });
    expect(await read(undefined, upload, MULTIPART)).toEqual({ title: 'Menu' });
    expect(await read(undefined, undefined, {})).toEqual({});
  });

  test('raw, multipart, and both', async () => {
    expect(await read({ raw: true }, 'bytes', { 'Content-Type': 'image/png' })).toEqual(Buffer.from('bytes'));
    const headers = {
      'content-disposition': 'form-data; name="scan"; filename="menu.png"',
      'content-type': 'image/png',
    };
    const data = Buffer.from('PNG');
    expect(await read({ multipart: true }, upload, MULTIPART)).toEqual([
      { title: 'Menu' },
      [{ headers, name: 'scan', filename: 'menu.png', contentType: 'image/png', data }],
    ]);
    expect(await read({ multipart: true }, '{"a":1}')).toEqual([{ a: 1 }, []]);
    expect(await read({ raw: true, multipart: true }, upload, MULTIPART)).toEqual([
      { headers: { 'content-disposition': 'form-data; name="title"' }, data: Buffer.from('Menu') },
      { headers, data },
    ]);
  });

  test('skipNormalize keeps repeats and skips the rules', async () => {
    expect(await read({ skipNormalize: true, required: ['z'] }, 'a=1&a=2&b=3', FORM)).toEqual({
      a: ['1', '2'],
      b: '3',
    });
  });

  test('the rules convert fields', async () => {
    const options = {
      trim: true,
      arrays: ['sizes', 'flags', 'none'],
      numbers: ['sizes', 'both', 'absent'],
      booleans: ['flags', 'both', 'unsent'],
    };
    expect(
      await read(options, 'sizes=1&sizes=2.5&flags=0&flags=FALSE&flags=no&both=0.0&name=+Jo+&blank=+', FORM),
    ).toEqual({ sizes: [1, 2.5], flags: [false, false, true], none: [], both: false, name: 'Jo' });
  });

  test('failed rules are a 422 with a problem for each field', async () => {
    const options = {
      trim: true,
      required: ['name', 'tags'],
      arrays: ['tags'],
      numbers: ['count'],
      validate: { code: () => 'unknown', count: () => 'not reached', note: () => 'not reached' },
    };
    expect(await read(options, 'name=+&count=12abc&code=x', FORM)).toEqual({
      statusCode: 422,
      message: 'name is required, tags is required, count must be a number, code unknown',
      cause: { name: 'is required', tags: 'is required', count: 'must be a number', code: 'unknown' },
    });
    expect(await read({ required: ['name'] }, 'name=', FORM)).toEqual({ name: '' });
  });

  test('one function validates the whole body', async () => {
    const options = {
      numbers: ['from', 'to'],
      validate: ({ from, to }) => (from > to ? 'The range is backwards' : undefined),
    };
    expect(await read(options, 'from=9&to=10', FORM)).toEqual({ from: 9, to: 10 });
    expect(await read(options, 'from=2&to=1', FORM)).toMatchObject({
      statusCode: 422,
      message: 'The range is backwards',
    });
  });

  test('throws: false gives a result', async () => {
    const options = { throws: false, required: ['a'] };
    const body = { a: 1, ok: false, body: 'x', data: 'y' };
    const result = await read(options, JSON.stringify(body));
    expect(result).toEqual({ a: 1, ok: true, body, data: body });
    expect(result.data).toBe(result.body);
    expect(await read(options, '{}')).toEqual({ ok: false, errors: { a: 'is required' } });
    expect(await read(options, '{')).toEqual({
      ok: false,
      errors: { body: expect.stringContaining('not valid JSON') },
    });
  });

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['BR', brotliCompressSync],
  ])('%s is undone', async (name, pack) => {
    expect(await read({}, pack('{"a":1}'), { ...JSON_TYPE, 'Content-Encoding': name })).toEqual({ a: 1 });
  });

  test('maxPayloadSize is 1e6 unless set', async () => {
    const size = async (options, length) => {
      const result = await read({ raw: true, ...options }, Buffer.alloc(length));
      return result.statusCode ?? result.length;
    };
    expect([
      await size({}, 1e6),
      await size({}, 1e6 + 1),
      await size({ maxPayloadSize: 5 }, 6),
      await size({ maxPayloadSize: Infinity }, 2e6),
    ]).toEqual([1e6, 413, 413, 2e6]);
  });

  test.each([
    ['{"a":', JSON_TYPE, 400, /not valid JSON/],
    ['hello', { 'Content-Type': 'text/plain' }, 400, /"text\/plain" can't be parsed/],
    ['nonsense', { ...JSON_TYPE, 'Content-Encoding': 'gzip' }, 400, /not valid gzip/],
    ['{}', { ...JSON_TYPE, 'Content-Encoding': 'compress' }, 415, /"compress"/],
    ['{}', { 'Content-Type': 'application/json; charset=klingon' }, 415, /"klingon"/],
  ])('%s with %j is a %i', async (body, headers, statusCode, message) => {
    expect(await read({}, body, headers)).toEqual({ statusCode, message: expect.stringMatching(message) });
  });
});
