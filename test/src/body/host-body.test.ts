import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import multer from 'multer';
import { keepRawBody, toMiddleware } from 'arbor-express/connect';
import { FORM, JSON_TYPE, multipart, MULTIPART, probe, readBody } from '../../support/bodies';
import { post } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';
import { everySecond, sample } from '../../support/matrix';

const dest = mkdtempSync(join(tmpdir(), 'arbor-multer-'));
afterAll(() => rmSync(dest, { recursive: true }));

const json = '{"name":" Zoë ","n":"2","tags":["a","b"],"deep":{"x":[1]}}';
const fields = [
  { name: 'name', data: ' Zoë ' },
  { name: 'n', data: '2' },
  { name: 'tags', data: 'a' },
  { name: 'tags', data: 'b' },
  { name: 'größe', data: 'L' },
];
const file = (filename, data = Buffer.from([0, 255, 13, 10])) => ({ name: 'doc', filename, type: 'image/png', data });
const BODIES = {
  JSON: [json, JSON_TYPE],
  'JSON with a byte-order mark': [`\ufeff${json}`, JSON_TYPE],
  'UTF-16 JSON': [Buffer.from(json, 'utf16le'), { 'Content-Type': 'application/json; charset=utf-16le' }],
  'gzipped JSON': [gzipSync(json), { ...JSON_TYPE, 'Content-Encoding': 'gzip' }],
  'chunked JSON': [json, { ...JSON_TYPE, 'Transfer-Encoding': 'chunked' }],
  '+json': [json, { 'Content-Type': 'application/vnd.api+json' }],
  'an empty object': ['{ }', JSON_TYPE],
  'an array': ['[1,2]', JSON_TYPE],
  'a form': ['name=+Zo%C3%AB+&n=2&tags=a&tags=b&constructor=c', FORM],
  text: ['hello', { 'Content-Type': 'text/plain' }],
  bytes: [Buffer.from([1, 2]), { 'Content-Type': 'application/octet-stream' }],
  'no body': [undefined, {}],
  'no bytes of JSON': ['', JSON_TYPE],
  'multipart fields': [multipart(fields), MULTIPART],
  'multipart with a file': [multipart([...fields, file('履歴 %22é%22.png')]), MULTIPART],
  'multipart with files': [
    multipart([
      file('a.png'),
      ...fields,
      file('C:\\temp\\empty.png', ''),
      { name: 'doc', filename: '', type: 'application/octet-stream', data: '' },
    ]),
    MULTIPART,
  ],
};
const MODES = [
  {},
  { skipNormalize: true },
  { multipart: true },
  { raw: true },
  { raw: true, multipart: true },
  { maxPayloadSize: 1 },
  { trim: true, required: ['name'], numbers: ['n'], arrays: ['tags'] },
  { throws: false, multipart: true, required: ['absent'] },
];

const all = { type: () => true };
const noFiles = ['multipart with a file', 'multipart with files'];
const multers = Object.entries({ memory: {}, disk: { dest }, 'UTF-8 names': { defParamCharset: 'utf8' } }).flatMap(
  ([kind, options]) => [
    { name: `multer ${kind} single`, make: () => multer(options).single('doc'), refuses: ['multipart with files'] },
    { name: `multer ${kind} array`, make: () => multer(options).array('doc') },
    { name: `multer ${kind} fields`, make: () => multer(options).fields([{ name: 'doc' }]) },
    { name: `multer ${kind} any`, make: () => multer(options).any() },
    { name: `multer ${kind} none`, make: () => multer(options).none(), refuses: noFiles },
  ],
);
const PARSERS = [
  { name: 'no parser', make: () => (req, res, next) => next() },
  { name: 'json', make: (express) => express.json() },
  { name: 'json with keepRawBody', make: (express) => express.json({ verify: keepRawBody }), keeps: true },
  { name: 'urlencoded', make: (express) => express.urlencoded({ extended: false }) },
  { name: 'extended urlencoded', make: (express) => express.urlencoded({ extended: true }) },
  { name: 'text', make: (express) => express.text() },
  { name: 'text for every type', make: (express) => express.text(all), refuses: noFiles },
  { name: 'raw', make: (express) => express.raw(), keeps: true },
  { name: 'raw for every type', make: (express) => express.raw(all), keeps: true },
  ...multers,
];

// These leave an object, a nested object, bytes and files on the request.
const QUICK_PARSERS = ['json', 'extended urlencoded', 'raw for every type', 'multer disk fields'];

// multer keeps no part headers, so those of its files are written anew.
const withoutHeaders = (outcome, options) =>
  options.multipart && !options.raw && Array.isArray(outcome)
    ? [outcome[0], outcome[1].map(({ headers, ...rest }) => ({ ...rest, headers: Object.keys(headers) }))]
    : outcome;

// What each body gives in each mode with no host, which is the same for every parser.
const alone = new Map();
beforeAll(async () => {
  for (const name of Object.keys(BODIES))
    for (const options of MODES) alone.set(JSON.stringify([name, options]), await readBody(options, ...BODIES[name]));
});

describe.each(expresses)('$name', ({ express, major }) => {
  async function behind(parser, options, body, headers) {
    const { seen, branch } = probe(options);
    const app = express().use(
      parser,
      (req, res, next) => {
        seen.consumed = req.readableDidRead;
        seen.before = structuredClone(req.body);
        res.on('finish', () => (seen.after = structuredClone(req.body)));
        next();
      },
      toMiddleware(branch),
    );
    await send(app, { method: 'POST', headers, body });
    return seen;
  }

  describe.each(sample(PARSERS, ({ name }) => QUICK_PARSERS.includes(name)))(
    'behind $name',
    ({ make, keeps, refuses = [] }) => {
      test.each(
        everySecond(
          Object.keys(BODIES).filter((name) => !refuses.includes(name)),
          major,
        ),
      )('%s gives what it gives alone, in every mode', async (name) => {
        for (const options of MODES) {
          const { outcome, consumed, before, after } = await behind(make(express), options, ...BODIES[name]);
          if (consumed) expect(after).toEqual(before);
          if (options.raw && consumed && !keeps) {
            expect(outcome).toEqual({ status: 500, message: expect.stringMatching(/keepRawBody|Take multer off/) });
          } else {
            expect(withoutHeaders(outcome, options)).toEqual(
              withoutHeaders(alone.get(JSON.stringify([name, options])), options),
            );
          }
        }
      });
    },
  );

  test("a parser's reshaped keys stand, unless the bytes were kept", async () => {
    const outcome = async (options) =>
      (await behind(express.urlencoded({ extended: true, ...options }), {}, 'a[b]=1', FORM)).outcome;
    expect(await outcome({})).toEqual({ a: { b: '1' } });
    expect(await outcome({ verify: keepRawBody })).toEqual({ 'a[b]': '1' });
  });

  test("multer's nested names can't make a huge or bottomless value", async () => {
    const outcome = async (name) => {
      const { seen, branch } = probe({ arrays: ['a'], trim: true });
      await send(express().use(multer().none(), toMiddleware(branch)), {
        method: 'POST',
        headers: MULTIPART,
        body: multipart([{ name, data: '1' }]),
      });
      return seen.outcome;
    };
    expect(await outcome('a[999999999]')).toEqual({ a: ['1'] });
    expect(await outcome(`a${'[b]'.repeat(5000)}`)).toEqual({
      status: 400,
      message: expect.stringContaining('512 levels'),
    });
  });

  test.each([
    ['paused', (req) => req.pause()],
    ['set to text', (req) => req.setEncoding('utf8')],
    ['watched for data', (req) => req.on('data', () => undefined)],
    ['watched for readable', (req) => req.on('readable', () => undefined)],
  ])('a stream that was %s is still read', async (_, touch) => {
    const a = 'é'.repeat(100_000);
    expect(
      (await behind((req, res, next) => next(void touch(req)), {}, JSON.stringify({ a }), JSON_TYPE)).outcome,
    ).toEqual({ a });
  });

  test('a JSON string is told from unparsed JSON', async () => {
    for (const parser of [express.json({ strict: false }), express.text(all)]) {
      for (const value of ['12', 12, null, '{"a":1}'])
        expect((await behind(parser, {}, JSON.stringify(value), JSON_TYPE)).outcome).toEqual(value);
    }
    expect((await behind(express.text(all), {}, '{"a', JSON_TYPE)).outcome.status).toBe(400);
  });

  test('a Latin-1 form keeps its charset behind express.text', async () => {
    const headers = { 'Content-Type': `${FORM['Content-Type']}; charset=iso-8859-1` };
    expect((await behind(express.text(all), {}, 'a=%E9', headers)).outcome).toEqual({ a: 'é' });
  });

  test('multipart whose bytes express.text replaced is a 500, not a damaged file', async () => {
    expect(
      (await behind(express.text(all), { multipart: true }, ...BODIES['multipart with a file'])).outcome.status,
    ).toBe(500);
  });

  test("another middleware's req.rawBody is used", async () => {
    const parser = express.json({ verify: (req, res, bytes) => (req.rawBody = bytes.toString()) });
    expect((await behind(parser, { raw: true }, '{ "a": "é" }', JSON_TYPE)).outcome).toEqual(
      Buffer.from('{ "a": "é" }'),
    );
  });

  test.each(['JSON', 'a form', 'multipart fields'])(
    '%s drained by unknown middleware is a prompt 500 that says so',
    async (name) => {
      const drain = (req, res, next) => req.on('end', next).resume();
      // A parser that skips the type leaves req.body = {} on Express 4.
      for (const parser of [drain, [express.text(), drain]]) {
        for (const options of [{}, { raw: true }]) {
          expect((await behind(parser, options, ...BODIES[name])).outcome).toEqual({
            status: 500,
            message: expect.stringContaining('consumed before getBody'),
          });
        }
      }
    },
  );

  test('a file that multer stored elsewhere is a 500 only when files are asked for', async () => {
    const storage = {
      _handleFile: (req, { stream }, done) => stream.resume().on('end', () => done(null, { key: 'remote' })),
      _removeFile() {},
    };
    const outcome = async (options) =>
      (await behind(multer({ storage }).any(), options, ...BODIES['multipart with a file'])).outcome;
    expect((await outcome({})).n).toBe('2');
    expect(await outcome({ multipart: true })).toEqual({ status: 500, message: expect.stringContaining('req.files') });
  });

  test.each(['JSON', 'gzipped JSON', 'a form', 'multipart with a file'])(
    'after getBody, parsers further on find %s',
    async (name) => {
      for (const options of [{}, { raw: true }]) {
        const branch = quiet({
          routes: [
            post('/', async ({ getBody }) => {
              await getBody(options);
              throw new Error('over to Express');
            }),
          ],
        });
        const app = express()
          .use(express.text(), toMiddleware(branch, { forwardErrors: true }), (error, req, res, next) => next())
          .use(express.json(), express.urlencoded({ extended: true }), express.raw(all), multer().any())
          .use((req, res) => res.json([req.body.tags, req.files?.length ?? 0]));
        const [body, headers] = BODIES[name];
        expect((await send(app, { method: 'POST', headers, body })).json).toEqual([
          ['a', 'b'],
          name.includes('file') ? 1 : 0,
        ]);
      }
    },
  );
});
