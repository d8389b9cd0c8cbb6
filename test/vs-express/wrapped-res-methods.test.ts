// Moved code beside the old, behind what apps put around the methods of `res`.
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';
import { Reply } from 'arbor-express';
import { only } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { expresses } from '../support/hosts';

const seen = ({ status, headers: { date, ...headers }, text }) => ({ status, headers, text });
const showError = (error, req, res, _next) => res.status(500).type('text').end(error.message);
const wrapping = (name, make) => (req, res, next) => {
  res[name] = make(res[name].bind(res));
  next();
};

class User {
  name = 'jo';
  passwordHash = 'secret';
}

describe.each(expresses)('$name', ({ express, major, adapter: { toHandler, toRouter, fromExpress } }) => {
  const hide = (key, value) => (value instanceof User ? value.name : value instanceof Set ? [...value] : value);
  const hidden = (value) => JSON.parse(JSON.stringify(value, hide));
  const SERIALIZERS = {
    'a wrapper': () => express().use(wrapping('json', (json) => (value) => json(hidden(value)))),
    'a replacer': () => express().set('json replacer', hide),
  };
  const later = (change, value) => (void Promise.resolve().then(() => change(value)), value);

  describe.each(Object.entries(SERIALIZERS))('%s', (_, newApp) => {
    let ticks = 0;
    const unstable = { toJSON: () => Math.sign(++ticks) };
    const withHiddenToJson = (value) => Object.defineProperty(value, 'toJSON', { value: () => 'hidden' });
    test.each([
      () => later((value) => value.count++, { count: 0, user: new User(), tags: new Set('a') }),
      () => later((value) => value.push(1), [new User()]),
      () => later((value) => value.push(1), withHiddenToJson([new User()])),
      () => later((value) => value.count++, withHiddenToJson({ count: 0, key: 'secret' })),
      () => later((value) => (value.passwordHash = 'other secret'), new User()),
      () => ({ unstable, user: new User() }),
    ])('never gets a copy that has lost its classes %#', async (make) => {
      const old = newApp().get('/', async (req, res) => void res.json(make()));
      const moved = newApp().use(toHandler(async () => Reply.json(make())));
      // A request of an app with no serializer is under way, so the reply also keeps its text.
      let release;
      const isWaiting = new Promise((resolve) => (release = resolve));
      const other = send(express().use(toHandler(() => isWaiting)), '/');
      const answer = seen(await send(moved, '/'));
      release('done');
      await other;
      expect(answer).toEqual(seen(await send(old, '/')));
      expect(answer.text).not.toContain('secret');
    });
  });

  test.each([
    ['nothing', () => express()],
    ...Object.entries(SERIALIZERS),
    ['json spaces', () => express().set('json spaces', 2)],
    ['json escape', () => express().enable('json escape')],
    ['a wrapper of send', () => express().use(wrapping('send', (own) => own))],
  ])('with %s a value is read once', async (_, newApp) => {
    for (const kind of ['json', 'send']) {
      const toJSON = jest.fn(() => ({ a: '<b> & c' }));
      const answer = await send(newApp().use(toHandler(async ({ req }) => req && Reply[kind]([{ toJSON }]))), '/');
      expect(toJSON).toHaveBeenCalledTimes(1);
      const old = newApp().use((req, res) => res[kind]([{ toJSON }]));
      expect(seen(answer)).toEqual(seen(await send(old, '/')));
    }
  });

  test('requests with different json spaces each get their own', async () => {
    const action = async () => Reply.json(await new Promise((resolve) => setTimeout(resolve, 20, { a: 1 })));
    const ask = async (spaces) => (await send(express().set('json spaces', spaces).use(toHandler(action)), '/')).text;
    expect(await Promise.all([ask(1), ask(0)])).toEqual(['{\n "a": 1\n}', '{"a":1}']);
  });

  test.each([{}, new User()])('two requests that share the locals %p each get their own', async (page) => {
    const cached = new Promise((resolve) => setTimeout(resolve, 50, page));
    const app = express().set('views', 'test/support/fixtures').set('view engine', 'ejs');
    app.use(toHandler(async ({ query }) => Reply.render('page', Object.assign(await cached, { title: query.name }))));
    const answers = await Promise.all(['ann', 'bob'].map((name) => send(app, `/?name=${name}`)));
    expect(answers.map(({ text }) => text)).toEqual([expect.stringContaining('ann'), expect.stringContaining('bob')]);
  });

  test.each([
    ['edited', (source) => source.replace('= stringify(', "= '/**/' + stringify(")],
    ['exact, with a helper of its own', (source) => source],
  ])('a copy of res.json that is %s is called', async (_, edit) => {
    const { json } = express.response;
    express.response.json = new Function('stringify', `return ${edit(String(json))}`)(() => 'own');
    try {
      expect(
        (await send(express().use(toHandler(() => Reply.send({}, { headers: { 'Content-Type': 'text/plain' } }))), '/'))
          .text,
      ).toMatch(/own$/);
    } finally {
      express.response.json = json;
    }
  });

  test('a bundled Express reads a value once', async () => {
    const outfile = `${process.cwd()}/build/bundled/express${major}.js`;
    const entry = require.resolve(major === 4 ? 'express4' : 'express');
    buildSync({ entryPoints: [entry], outfile, bundle: true, platform: 'node', logLevel: 'error' });
    const toJSON = jest.fn(() => 1);
    const app = createRequire(outfile)(outfile)().use(toHandler(async () => Reply.json([{ toJSON }])));
    expect([(await send(app, '/')).text, toJSON.mock.calls.length]).toEqual(['[1]', 1]);
  });

  test.each([
    ['json', (res) => res.json({}), () => Reply.json({})],
    ['json', (res) => res.json({}), () => ({})],
    ['send', (res) => res.json({}), () => Reply.json({})],
    ['send', (res) => res.send('a'), () => Reply.send('a')],
    ['send', (res) => res.sendStatus(201), () => Reply.sendStatus(201)],
    ['redirect', (res) => res.redirect('/a'), () => Reply.redirect('/a')],
    ['render', (res) => res.render('page'), () => Reply.render('page')],
    ['end', (res) => res.end(), () => Reply.end()],
  ])('the rejection of an async wrapper of %s reaches error middleware %#', async (name, old, action) => {
    const failsOnce = (own) => {
      let calls = 0;
      return (...args) => (calls++ ? own(...args) : Promise.reject(new Error('store is down')));
    };
    const around = (handler) => express().use(wrapping(name, failsOnce), handler, showError);
    // Express 5 does by itself what this catch does.
    const plain = await send(
      around((req, res, next) => old(res).catch(next)),
      '/',
    );
    expect(plain.text).toBe('store is down');
    for (const moved of [action, async ({ req }) => req && action()])
      expect(seen(await send(around(toHandler(moved)), '/'))).toEqual(seen(plain));
  });

  describe.each(['json', 'send', 'end'])("a sub-app's own %s", (name) => {
    const subApp = (...handlers) => {
      const app = express().use(handlers);
      app.response[name] = function (...args) {
        return express.response[name].apply(this.setHeader('X-Sub-App', 'yes'), args);
      };
      return app;
    };
    const answer = (req, res) => res.json({ a: 1 });
    const goOn = (req, res, next) => next();

    test.each([[[goOn]], [[wrapping(name, (own) => own)]]])('applies on the way in %#', async (between) => {
      const plain = seen(await send(express().use(between, subApp(answer)), '/'));
      const first = toHandler(({ req }) => req && Reply.next());
      expect(seen(await send(express().use(first, between, subApp(answer)), '/'))).toEqual(plain);
    });

    test('applies inside a branch', async () => {
      const branch = only(({ req }) => void req, fromExpress(subApp(answer)));
      expect(seen(await send(express().use(toRouter(branch, { compat: true })), '/'))).toEqual(
        seen(await send(express().use(subApp(answer)), '/')),
      );
    });

    test.each([undefined, new Error('planned')])('is gone after next(%p)', async (error) => {
      const around = (handler) => express().use(subApp(handler), answer, (_, req, res, _next) => answer(req, res));
      expect(seen(await send(around(toHandler(({ req }) => req && Reply.next(error))), '/'))).toEqual(
        seen(
          await send(
            around((req, res, next) => next(error)),
            '/',
          ),
        ),
      );
    });
  });
});
