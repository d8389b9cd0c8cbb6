import { setImmediate as turn } from 'node:timers/promises';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { createTestBundle } from 'arbor-express';
import { FORM, JSON_TYPE, multipart, MULTIPART } from '../../support/bodies';
import { quickOrAll } from '../../support/matrix';

// Each array that is cut gets a warning.
beforeAll(() => void jest.spyOn(console, 'warn').mockImplementation());

const samples = [
  [Buffer.from('{"a":"é€😀","b":[1,{"c":null}]}'), JSON_TYPE],
  [Buffer.from('\ufeff{"a":"é€😀"}', 'utf16le'), JSON_TYPE],
  [Buffer.from('a=%C3%A9+1&b=€&a=2'), FORM],
  ...['\r\n', '\n'].map((eol) => [
    multipart(
      [
        { name: 'a', type: 'text/plain; charset=utf-8', data: 'é\r\n--' },
        { disposition: 'form-data; name="f"; filename*=utf-8\'\'%C3%A9', data: '\r\n--Xb' },
      ],
      eol,
    ),
    MULTIPART,
  ]),
];
const packed = Object.entries({ gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync }).flatMap(
  ([name, pack]) => samples.map(([bytes, headers]) => [pack(bytes), { ...headers, 'Content-Encoding': name }]),
);
const sample = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...samples) }, fc.constantFrom(...packed));
const mode = fc.constantFrom(
  { multipart: true, skipNormalize: true },
  { raw: true, multipart: true },
  { trim: true, arrays: ['a'] },
);

async function read(chunks, headers, options) {
  const { req, getBody } = createTestBundle({ method: 'POST', headers, body: null });
  const result = getBody(options);
  for (const chunk of [...chunks, null]) {
    req.push(chunk);
    await turn();
  }
  return result;
}

test('any chunking gives the same result', () =>
  fc.assert(
    fc.asyncProperty(
      sample,
      mode,
      fc.array(fc.nat(), { maxLength: 20 }),
      fc.boolean(),
      async ([bytes, type], options, seeds, sized) => {
        const cuts = [0, ...seeds.map((seed) => seed % bytes.length).sort((a, b) => a - b), bytes.length];
        const chunks = cuts.slice(1).map((end, index) => bytes.subarray(cuts[index], end));
        const headers = sized ? { ...type, 'Content-Length': bytes.length } : type;
        expect(await read(chunks, headers, options)).toEqual(await read([bytes], type, options));
      },
    ),
    { seed: 301, numRuns: quickOrAll(30, 400) },
  ));

test('generated forms round-trip', () => {
  // FormData rewrites line breaks, and a backslash or %22 in a quoted name is ambiguous on the wire.
  const text = fc.fullUnicodeString().filter((value) => !/[\r\n]/.test(value));
  const name = fc.oneof(
    fc.constantFrom('a', '__proto__', 'a[b]', 'x"; y', '1'),
    text.filter((value) => !/\\|%22|%0[ad]/i.test(value)),
  );
  const upload = fc.tuple(
    name,
    name.map((value) => `f${value.replaceAll('/', '')}`),
    fc.uint8Array(),
  );
  return fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(name, text), { minLength: 1 }),
      fc.array(upload, { maxLength: 3 }),
      async (pairs, uploads) => {
        const arrays = pairs.map(([key]) => key);
        const expected = Object.fromEntries(
          arrays.map((key) => [key, pairs.filter(([other]) => other === key).map(([, value]) => value)]),
        );
        const getBody = (body) => createTestBundle({ method: 'POST', body }).getBody({ multipart: true, arrays });
        expect(await getBody(new URLSearchParams(pairs))).toEqual([expected, []]);

        const form = new FormData();
        for (const pair of pairs) form.append(...pair);
        for (const [key, filename, data] of uploads) form.append(key, new Blob([data]), filename);
        const [body, files] = await getBody(form);
        expect(body).toEqual(expected);
        expect(files.map((file) => [file.name, file.filename, new Uint8Array(file.data)])).toEqual(uploads);
      },
    ),
    { seed: 302, numRuns: quickOrAll(20, 200) },
  );
});

test('a mutated body gives a result or a 4xx', async () => {
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom('\r\n', '\n', '--', '"', '%', '\\', '\r\n--XbOUndary7', '\r\n\r\n', ':', '*='),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), insert), { minLength: 1, maxLength: 4 });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(sample, mode, edits, async ([original, headers], options, list) => {
      const bytes = list.reduce((all, [seed, removed, added]) => {
        const at = seed % (all.length + 1);
        return Buffer.concat([all.subarray(0, at), Buffer.from(added), all.subarray(at + removed)]);
      }, original);
      const outcome = await read([bytes], headers, options).then(
        () => 200,
        (error) => error.statusCode ?? error,
      );
      expect([200, 400, 413, 415]).toContain(outcome);
      outcomes.add(outcome);
    }),
    { seed: 303, numRuns: quickOrAll(200, 4000) },
  );
  expect([...outcomes]).toEqual(expect.arrayContaining([200, 400]));
});
