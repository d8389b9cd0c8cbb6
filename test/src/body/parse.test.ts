import zlib from 'node:zlib';
import { createApp, inject } from 'arbor-express';
import { compare } from 'arbor-express/migrate';
import { BOUNDARY, FORM, JSON_TYPE, multipart, MULTIPART, readBody } from '../../support/bodies';
import { post, spyLogger } from '../../support/branches';
import { viaInject as send } from '../../support/clients';

const latin1 = (text) => Buffer.from(text, 'latin1');
const encoded = (encoding, data, more = '') =>
  multipart([{ disposition: `form-data; name="a"${more}\r\nContent-Transfer-Encoding: ${encoding}`, data }]);

test('a _charset_ field names the charset of the others, wherever it stands', async () => {
  const parts = [
    { disposition: latin1('form-data; name="\x80"'), data: latin1('caf\xe9') },
    { name: '_charset_', data: 'windows-1252' },
    { name: 'own', type: 'text/plain; charset=utf-8', data: 'é' },
  ];
  expect(await readBody({}, multipart(parts), MULTIPART)).toEqual({ '€': 'café', _charset_: 'windows-1252', own: 'é' });
  expect(await readBody({}, 'a=caf%E9&_charset_=ISO-8859-1', FORM)).toMatchObject({ a: 'café' });
  expect(await readBody({}, 'a=%C3%A9&_charset_=', FORM)).toMatchObject({ a: 'é' });
});

test.each([
  ['base64', 'dG\r\nVh', { a: 'tea' }],
  ['Quoted-Printable', 'th=C3=A9 =\r\nvert', { a: 'thé vert' }],
  ['8bit', 'dGVh', { a: 'dGVh' }],
  ['base64', 'not base64!', { status: 400, message: 'The field "a" is not valid base64' }],
  ['x-uuencode', 'a', { status: 415, message: expect.stringContaining('x-uuencode') }],
])('a part in %s with %j', async (encoding, data, expected) => {
  expect(await readBody({}, encoded(encoding, data), MULTIPART)).toEqual(expected);
});

test('a file in base64 is decoded, and a raw part is not', async () => {
  const body = encoded('base64', 'AP8=', '; filename="f"');
  expect((await readBody({ multipart: true }, body, MULTIPART))[1][0].data).toEqual(Buffer.from([0, 255]));
  expect(String((await readBody({ multipart: true, raw: true }, body, MULTIPART))[0].data)).toBe('AP8=');
});

test.each(['\r\n', '\n'])('white space may follow a boundary, with lines that end in %j', async (eol) => {
  const body = multipart(
    [
      { name: 'a', data: '1 ' },
      { name: 'b', data: '2' },
    ],
    eol,
  ).toString();
  const padded = body.replace(new RegExp(`${BOUNDARY}(--)?`, 'g'), '$& \t');
  const second = body.replace(`1 ${eol}--${BOUNDARY}`, '$& ');
  for (const each of [padded, second]) expect(await readBody({}, each, MULTIPART)).toEqual({ a: '1 ', b: '2' });
});

test.each([
  ['name="f"; filename="folder\\"', 'f', ''],
  ['filename="folder\\"; name="f"', 'f', ''],
  ['name="f\\"; filename="a.txt"', 'f\\', 'a.txt'],
  ['name="f"; filename="say \\"hi\\""', 'f', 'say "hi"'],
])('%s is a file', async (parameters, name, filename) => {
  const body = multipart([{ disposition: `form-data; ${parameters}`, data: 'x' }]);
  expect(await readBody({ multipart: true }, body, MULTIPART)).toMatchObject([{}, [{ name, filename }]]);
});

test("a field's name has a limit, which a few keys of JSON may pass", async () => {
  const [name, form] = ['n'.repeat(16_383), { 'Content-Type': 'application/x-www-form-urlencoded' }];
  expect(await readBody({}, `${name}=1`, form)).toEqual({ [name]: '1' });
  expect(await readBody({}, `${name}n=1`, form)).toMatchObject({ status: 413 });
  const withKeys = (length) => Object.fromEntries(Array.from({ length }, (_, at) => [`${at}"${name}\\`, `${name}":`]));
  expect(await readBody({}, JSON.stringify(withKeys(10)), JSON_TYPE)).toEqual(withKeys(10));
  expect(await readBody({}, JSON.stringify(withKeys(11)), JSON_TYPE)).toMatchObject({ status: 413 });
});

describe('zstd', () => {
  const headers = { ...JSON_TYPE, 'Content-Encoding': 'zstd' };
  const hasZstd = 'zstdCompressSync' in zlib;

  (hasZstd ? test.skip : test)('is refused by a Node without it', async () => {
    expect(await readBody({}, 'a', headers)).toEqual({
      status: 415,
      message: expect.stringContaining('gzip, deflate or br'),
    });
  });

  (hasZstd ? test : test.skip)('is read in requests, by inject and by compare', async () => {
    const packed = zlib.zstdCompressSync('{"a":1}');
    expect(await readBody({}, packed, headers)).toEqual({ a: 1 });
    expect(await readBody({}, Buffer.concat([packed, Buffer.from('\r\n')]), headers)).toEqual({ a: 1 });
    expect((await readBody({}, 'broken', headers)).status).toBe(400);
    expect((await readBody({ raw: true }, packed.subarray(0, -2), headers)).status).toBe(400);
    expect((await readBody({}, zlib.zstdCompressSync(Buffer.alloc(2e7)), headers)).status).toBe(413);
    const app = (req, res) => res.writeHead(200, headers).end(packed);
    expect(await inject(app).getResponse()).toEqual({ a: 1 });
    expect((await compare(app, (req, res) => res.writeHead(200, JSON_TYPE).end('{"a":1}'), [{}])).ok).toBe(true);
  });

  (hasZstd ? test : test.skip)('is read to its last frame', async () => {
    const skipped = Buffer.from('502a4d180100000061', 'hex');
    const frames = [zlib.zstdCompressSync('{"a":'), skipped, zlib.zstdCompressSync('1}')];
    expect(await readBody({}, Buffer.concat(frames), headers)).toEqual({ a: 1 });
    const app = (req, res) => res.writeHead(200, headers).end(Buffer.concat(frames));
    expect(await inject(app).getResponse()).toEqual({ a: 1 });
    const statusOf = async (parts) => (await readBody({ raw: true }, Buffer.concat(parts), headers)).status;
    expect(await statusOf([frames[0], Buffer.from('not a frame')])).toBe(400);
    expect(await statusOf(Array(1001).fill(frames[0]))).toBe(400);
    expect(await statusOf(Array(3).fill(zlib.zstdCompressSync(Buffer.alloc(4e5))))).toBe(413);
  });

  (hasZstd ? test : test.skip)('is refused wherever it was cut, whatever its frame holds', async () => {
    const { ZSTD_c_checksumFlag, ZSTD_c_contentSizeFlag } = zlib.constants;
    const contents = [Buffer.from('a'), Buffer.from('tea, '.repeat(200)), Buffer.alloc(400_000)];
    for (const content of contents) {
      for (const params of [{}, { [ZSTD_c_checksumFlag]: 1 }, { [ZSTD_c_contentSizeFlag]: 0 }]) {
        const packed = zlib.zstdCompressSync(content, { params });
        expect(content.equals(await readBody({ raw: true }, packed, headers))).toBe(true);
        for (let length = 1; length < packed.length; length++) {
          const cut = packed.subarray(0, length);
          expect((await readBody({ raw: true }, cut, headers)).status).toBe(400);
          const app = (req, res) => res.writeHead(200, headers).end(cut);
          await expect(inject(app).getResponse()).rejects.toThrow('unexpected end of file');
        }
      }
    }
  });
});

describe('an array that is cut', () => {
  function setUp(options?) {
    const logger = spyLogger();
    const read = ({ getBody }) => getBody(options);
    const app = createApp({ logger, routes: [post('/a/:id', read), post('/b', read)] });
    return {
      warnings: logger.warn.mock.calls,
      ask: (url, body, headers?) => send(app, { method: 'POST', url, body, headers }),
    };
  }

  test('is named once for each route and field, with the fixes', async () => {
    const { ask, warnings } = setUp();
    for (const url of ['/a/1', '/a/2', '/b']) expect((await ask(url, { tags: [1, 2] })).json).toEqual({ tags: 1 });
    expect(warnings).toEqual([
      [expect.stringMatching(/^Route POST \/a\/:id: .*"tags".*arrays.*schema.*skipNormalize/)],
      [expect.stringMatching(/^Route POST \/b: /)],
    ]);
  });

  test("is bounded, and a client's name stays text", async () => {
    const { ask, warnings } = setUp();
    await ask(
      '/b',
      Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`${at}\u009b\n${'x'.repeat(500)}`, [1, 2]])),
    );
    expect(warnings).toHaveLength(20);
    expect(warnings.join('')).not.toMatch(/[\u009b\n]|x{65}/);
  });

  test('is not named where it is kept', async () => {
    const { ask, warnings } = setUp({ arrays: ['tags'] });
    await ask('/b', { tags: [1, 2] });
    await ask('/b', 'tags=1&tags=2', FORM);
    expect(warnings).toEqual([]);
  });
});
