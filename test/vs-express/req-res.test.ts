// An action that reads only `req` can still reach the response.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import { Reply } from 'arbor-express';
import { viaInject as send } from '../support/clients';
import { expresses } from '../support/hosts';

const ANSWERS = {
  json: (res) => res.status(201).json({ a: 1 }),
  'write and end': (res) => (res.write('a'), res.end('b')),
  pipe: (res) => Readable.from(['a', 'b']).pipe(res),
  sendFile: (res) => res.sendFile('LICENSE', { root: '.' }),
  'a missing file': (res) => res.sendFile('none', { root: '.' }),
  download: (res) => res.download('LICENSE'),
  render: (res) => res.render('page', { title: 'a' }),
  'a missing view': (res) => res.render('none'),
};
const LATE = {
  json: (res) => res.json('late'),
  writeHead: (res) => res.writeHead(500).end(),
  write: (res) => res.write('late'),
  'an empty error': (res) => res.status(500).end(),
};
const VALUES = [{ a: 'thé' }, { long: 'a'.repeat(2000) }];
const BEFORE = {
  nothing: () => {},
  'a type': (res) => res.type('application/vnd.a+json'),
  'an ETag': (res) => res.set('ETag', '"a"'),
  'no content': (res) => res.status(204),
  'reset content': (res) => res.status(205),
};

describe.each(expresses)('$name', ({ express, adapter: { toHandler } }) => {
  async function ask(handlers, request = {}, etag = true) {
    const app = express().set('etag', etag).set('views', 'test/support/fixtures').set('view engine', 'ejs');
    app.get('/', ...handlers).use((error, req, res, _next) => res.status(500).send(error.code ?? 'failed'));
    const { status, headers, bytes } = await send(app, { url: '/', ...request });
    return { status, headers: Object.entries({ ...headers, date: undefined }), body: bytes.toString('hex') };
  }

  test.each(Object.entries(ANSWERS))('an answer through req.res is as on Express: %s', async (_, answer) => {
    for (const before of [[], [compression({ threshold: 0 })]]) {
      const request = { headers: { 'accept-encoding': 'gzip' } };
      const moved = toHandler(async ({ req }) => void answer(req.res));
      expect(await ask([...before, moved], request)).toEqual(
        await ask([...before, (req, res) => answer(res)], request),
      );
    }
  });

  test.each(Object.entries(LATE))('a late answer through req.res is dropped, and logged once: %s', async (_, late) => {
    const error = jest.fn();
    let done;
    const action = async ({ req: { res } }) => {
      done = sleep(5).then(() => late(res));
      return Reply.json({ a: 1 });
    };
    const answer = await ask([toHandler({ actions: [action], logger: { error } })]);
    await done;
    expect([answer, error.mock.calls.length]).toEqual([await ask([(req, res) => res.json({ a: 1 })]), 1]);
  });

  test.each(Object.entries(BEFORE))('Reply.json ends the response as res.json does, after %s', async (_, before) => {
    const ends = [];
    const spy = (req, res, next) => {
      const { end } = res;
      res.end = (...args) => (ends.push(args), end.apply(res, args));
      next();
    };
    for (const [value, etag] of VALUES.flatMap((each) => [true, false, 'strong'].map((kind) => [each, kind]))) {
      const old = (req, res) => (before(res), res.json(value));
      const moved = toHandler(({ res }) => (before(res), Reply.json(value)));
      for (const request of [{}, { method: 'HEAD' }, { headers: { 'if-none-match': '*' } }]) {
        expect(await ask([moved], request, etag)).toEqual(await ask([old], request, etag));
        expect(await ask([spy, moved], request, etag)).toEqual(await ask([spy, old], request, etag));
        expect(ends.shift()).toEqual(ends.shift());
      }
    }
  });
});
