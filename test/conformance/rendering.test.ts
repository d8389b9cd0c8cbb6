import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Ex } from 'arbor-express';
import { get, only, type } from '../support/branches';
import { onEveryHost } from './every-host';

const renderer = (contentType, name = contentType) => ({
  contentType,
  action: (payload, { res }) => res.setHeader('X-By', name).end('0'),
});
async function* slowly() {
  for (const piece of ['a', 'b', 'c']) yield await sleep(2, piece);
}

onEveryHost((serve) => {
  test.each([
    [undefined, 'hello', 'text/plain', 'hello'],
    [undefined, 'thé', 'text/plain; charset=utf-8', 'thé'],
    [undefined, 42, 'text/plain', '42'],
    [undefined, { a: [1] }, 'application/json', '{"a":[1]}'],
    [undefined, [], 'application/json', '[]'],
    [undefined, Buffer.from('raw'), 'application/octet-stream', 'raw'],
    ['text/html', '<p>é</p>', 'text/html; charset=utf-8', '<p>é</p>'],
    ['text/html; charset=UTF-8', 'é', 'text/html; charset=UTF-8', 'é'],
    ['text/html', { toString: () => '<b>' }, 'text/html', '<b>'],
    ['Application/JSON; charset=utf-8', 'é', 'Application/JSON; charset=utf-8', '"é"'],
    ['application/json', null, 'application/json', 'null'],
    ['application/problem+json', { a: 1 }, 'application/problem+json', '{"a":1}'],
    ['image/png', new Uint8Array([65]), 'image/png', 'A'],
    ['image/png', new Uint8Array([65]).buffer, 'image/png', 'A'],
    ['application/xml', '<a/>', 'application/xml', '<a/>'],
  ])('type %s with %j', async (set, payload, sentType, text) => {
    const res = await serve(only(...(set ? [type(set)] : []), () => payload))();
    expect(res).toMatchObject({
      text,
      headers: { 'content-type': sentType, 'content-length': String(Buffer.byteLength(text)) },
    });
  });

  test('a returned error is as a thrown one, unless the action has set a status', async () => {
    const gone = () => Ex.Gone('sold', { secret: 1 });
    const error = { statusCode: 410, message: 'sold' };
    const [thrown, sent] = [
      await serve(only(gone))(),
      await serve(only(({ res }) => ((res.statusCode = 202), gone())))(),
    ];
    expect([thrown.status, thrown.json, sent.status, sent.json]).toEqual([410, { error }, 202, error]);
  });

  test('an object that no renderer takes is a 500 that says so', async () => {
    expect((await serve(only(type('text/csv'), () => ({ a: 1 })))()).json.error.message).toMatch(
      /No renderer .* text\/csv/,
    );
    expect((await serve(only(() => new Response('a')))()).text).toBe('a');
  });

  test('a body written by hand counts as text/plain too', async () => {
    expect((await serve(only(({ res }) => res.end('a')))()).headers['content-type']).toBe('text/plain');
    const res = await serve(
      only(
        ({ res }) => void res.write('a'),
        ({ res }) => void res.write('b'),
        () => 'c',
      ),
    )();
    expect(res).toMatchObject({ text: 'abc', headers: { 'content-type': 'text/plain' } });
  });

  test('a 204 has no body, type or length', async () => {
    const { status, headers } = await serve(
      only(({ res }) => {
        res.statusCode = 204;
        return { a: 1 };
      }),
    )();
    expect([status, headers['content-type'], headers['content-length']]).toEqual([204, undefined, undefined]);
  });

  test('the most specific renderer wins, then the nearest', async () => {
    const send = serve({
      renderers: [
        renderer('*'),
        renderer('text/html', 'root html'),
        renderer('text/csv', 'root csv'),
        renderer('application/json'),
      ],
      branches: [
        {
          renderers: [renderer('text/*'), renderer('Text/CSV; header=present', 'inner csv')],
          routes: [
            get(
              '/',
              ({ res, url }) => res.setHeader('Content-Type', url.searchParams.get('type')),
              () => 1,
            ),
          ],
        },
      ],
    });
    for (const [given, by] of [
      ['text/html', 'root html'],
      ['TEXT/csv;a=b', 'inner csv'],
      ['text/css', 'text/*'],
      ['font/woff', '*'],
      ['application/ld+json', 'application/json'],
    ])
      expect((await send(`/?type=${encodeURIComponent(given)}`)).headers['x-by']).toBe(by);
  });

  test('a broader renderer does not replace a built-in one, but takes untyped data', async () => {
    const send = serve({
      renderers: [renderer('*')],
      routes: [get('/json', type('application/json'), () => [1]), get('/data', () => [1])],
    });
    expect((await send('/json')).json).toEqual([1]);
    expect((await send('/data')).headers['x-by']).toBe('*');
  });

  test("a renderer stays in its branch, and one that doesn't finish leaves an empty body", async () => {
    const send = serve({
      routes: [get('/out', () => 'out')],
      branches: [
        { renderers: [{ contentType: 'text/plain', action: async () => undefined }], routes: [get('/in', () => 'in')] },
      ],
    });
    expect((await send('/out')).text).toBe('out');
    expect(await send('/in')).toMatchObject({ status: 200, text: '' });
  });

  test.each([
    ['returned', () => Readable.from(slowly())],
    ['returned as a web stream', () => Readable.toWeb(Readable.from(slowly(), { objectMode: false }))],
    ['returned as a generator', slowly],
    ['returned as a Blob', () => new Blob(['abc'])],
    ['piped', ({ res }) => void Readable.from(slowly()).pipe(res)],
    ['piped by pipeline', ({ res }) => pipeline(Readable.from(slowly()), res, () => undefined)],
  ])('a stream that is %s arrives whole', async (_, action) => {
    const later = jest.fn();
    expect((await serve(only(action, later))()).text).toBe('abc');
    expect(later).not.toHaveBeenCalled();
  });

  test('later actions wait for a pipe that leaves the response open', async () => {
    expect(
      (
        await serve(
          only(
            ({ res }) => Readable.from(slowly()).pipe(res, { end: false }),
            () => '!',
          ),
        )()
      ).text,
    ).toBe('abc!');
  });

  test.each([
    ['returned', () => createReadStream('no-such-file')],
    ['piped', ({ res }) => createReadStream('no-such-file').pipe(res)],
    ['of objects', () => Readable.from([{ a: 1 }])],
  ])('a failing stream, %s, goes to the error handler', async (_, action) => {
    expect((await serve(only(action))()).json.error.statusCode).toBe(500);
  });

  test('HEAD frees a returned stream unread', async () => {
    const stream = Readable.from(slowly());
    expect((await serve(only(() => stream))({ method: 'HEAD' })).status).toBe(200);
    expect([stream.destroyed, stream.readableDidRead]).toEqual([true, false]);
  });

  test('the etag option sends a tag and answers 304', async () => {
    const branch = only(() => ({ a: 1 }));
    expect((await serve(branch)()).headers.etag).toBeUndefined();
    const send = serve(branch, { etag: true });
    const { etag } = (await send()).headers;
    expect(await send({ headers: { 'If-None-Match': etag } })).toMatchObject({
      status: 304,
      text: '',
      headers: { etag },
    });
    expect((await send({ headers: { 'If-None-Match': '"other"' } })).status).toBe(200);
  });
});
