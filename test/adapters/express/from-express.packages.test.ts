import { join } from 'node:path';
import { Readable } from 'node:stream';
import compression from 'compression';
import cookieParser from 'cookie-parser';
import cors from 'cors';
import ejs from 'ejs';
import promBundle from 'express-prom-bundle';
import { rateLimit } from 'express-rate-limit';
import session from 'express-session';
import { body, matchedData, param, validationResult } from 'express-validator';
import helmet from 'helmet';
import methodOverride from 'method-override';
import morgan from 'morgan';
import multer from 'multer';
import { Passport } from 'passport';
import { Strategy } from 'passport-local';
import { Registry } from 'prom-client';
import serveStatic from 'serve-static';
import supertest from 'supertest';
import { createApp, Ex } from 'arbor-express';
import { get, only, post, throws } from '../../support/branches';
import { until } from '../../support/clients';
import { expresses, expressHosts, quiet } from '../../support/hosts';
import { sample } from '../../support/matrix';

const fixtures = join(__dirname, '../../support/fixtures');
const withViews = (app) => app.engine('ejs', ejs.renderFile).set('view engine', 'ejs').set('views', fixtures);
const wrap = (branch, action) => quiet({ actions: [action], branches: [branch] });

/** Each `build(middleware, branch)` gives an app in which the middleware runs before the branch. */
const placements = [
  ...expressHosts.flatMap(({ name, express, translate, adapter }) => [
    {
      name: `${name}, before the mount`,
      express,
      build: (middleware, branch) => withViews(express()).use(middleware, translate(quiet(branch))),
    },
    {
      name: `${name}, wrapped`,
      express,
      build: (middleware, branch) =>
        withViews(express()).use(translate(wrap(branch, adapter.fromMiddleware(middleware)))),
    },
  ]),
  ...expresses.map(({ name, express, adapter }) => ({
    name: `${name}, wrapped on node:http`,
    express,
    build: (middleware, branch) =>
      createApp(
        wrap(
          branch,
          adapter.fromExpress(
            withViews(express().disable('x-powered-by')).use((req, res, next) => next()),
            middleware,
          ),
        ),
      ),
  })),
];

// A store that takes its time, so that express-session really defers `end`.
class SlowStore extends session.MemoryStore {
  set(...args) {
    setTimeout(() => super.set(...args), 10);
  }
}
const sessions = () => session({ secret: 'test', resave: false, saveUninitialized: false, store: new SlowStore() });

describe.each(sample(placements, ({ name }) => !name.includes('middleware')))('$name', ({ express, build }) => {
  test('cookie-parser, signed too', async () => {
    const agent = supertest.agent(
      build(cookieParser('test'), {
        routes: [
          post('/', ({ cookies }) => {
            cookies.set('plain', '1');
            cookies.set('signed', '2', { signed: true });
          }),
          get('/', ({ req, cookies }) => [
            req.cookies.plain,
            req.signedCookies.signed,
            cookies.get('signed', { signed: true }),
          ]),
        ],
      }),
    );
    await agent.post('/');
    await agent.get('/').expect(['1', '2', '2']);
  });

  test('multer', async () => {
    const app = build(multer().single('doc'), {
      routes: [
        post('/', async ({ req, getBody }) => {
          const [{ title }, [file]] = await getBody({ multipart: true });
          return [title, file.filename, String(file.data), req.file.size];
        }),
      ],
    });
    await supertest(app)
      .post('/')
      .field('title', 'a')
      .attach('doc', Buffer.from('data'), 'é.txt')
      .expect(['a', 'é.txt', 'data', 4]);
  });

  test('express-session', async () => {
    const later = jest.fn();
    const count = ({ req }) => void (req.session.count = (req.session.count ?? 0) + 1);
    const agent = supertest.agent(
      build(sessions(), {
        routes: [
          get('/', count, ({ req }) => req.session.count),
          get('/ended', count, ({ res }) => res.end('ended'), later),
          get('/empty', count),
        ],
      }),
    );
    await agent.get('/').expect('1');
    await agent.get('/ended').expect('ended');
    await agent.get('/empty').expect(200, '');
    await agent.get('/').expect('4');
    expect(later).not.toHaveBeenCalled();
  });

  test('passport with passport-local', async () => {
    const passport = new Passport().use(
      new Strategy((name, password, done) => done(null, password === 'right' && { name })),
    );
    passport.serializeUser((user, done) => done(null, user.name));
    passport.deserializeUser((name, done) => done(null, { name }));
    const authenticate = passport.authenticate('local', { failureRedirect: '/login' });
    const agent = supertest.agent(
      build(
        [
          sessions(),
          express.json(),
          passport.session(),
          (req, res, next) => (req.method === 'POST' ? authenticate(req, res, next) : next()),
        ],
        { routes: [post('/login', () => 'in'), get('/me', ({ req }) => req.user ?? throws(Ex.Unauthorized())())] },
      ),
    );
    await agent.post('/login').send({ username: 'jo', password: 'wrong' }).expect(302).expect('Location', '/login');
    await agent.get('/me').expect(401);
    await agent.post('/login').send({ username: 'jo', password: 'right' }).expect('in');
    await agent.get('/me').expect({ name: 'jo' });
  });

  test('cors', async () => {
    const app = build(cors({ origin: ['https://app.example'] }), {
      routes: [get('/', () => 'a'), { method: 'OPTIONS', url: '/**' }],
    });
    for (const call of ['get', 'options']) {
      await supertest(app)
        [call]('/')
        .set('Origin', 'https://app.example')
        .expect('Access-Control-Allow-Origin', 'https://app.example');
      expect(
        (await supertest(app)[call]('/').set('Origin', 'https://other.example')).headers['access-control-allow-origin'],
      ).toBeUndefined();
    }
  });

  test('helmet', async () => {
    const app = build(helmet(), { routes: [get('/', () => 'a'), get('/fail', throws(Ex.Gone()))] });
    for (const url of ['/', '/fail']) {
      const { headers } = await supertest(app).get(url).expect('X-Content-Type-Options', 'nosniff');
      expect(headers['x-powered-by']).toBeUndefined();
    }
  });

  test('compression', async () => {
    const text = 'tea '.repeat(50_000);
    const later = jest.fn();
    const streamed = ({ res }) => {
      res.setHeader('Content-Type', 'text/plain');
      return Readable.from([text.slice(0, 99_999), text.slice(99_999)]);
    };
    const app = build(compression(), {
      routes: [get('/value', () => text), get('/ended', ({ res }) => res.end(text), later), get('/stream', streamed)],
    });
    for (const url of ['/value', '/ended', '/stream'])
      await supertest(app).get(url).set('Accept-Encoding', 'gzip').expect('Content-Encoding', 'gzip').expect(text);
    expect(later).not.toHaveBeenCalled();
  });

  test('morgan', async () => {
    const lines = [];
    await supertest(
      build(
        morgan(':method :url :status :res[content-length]', { stream: { write: (line) => lines.push(line) } }),
        only(() => 'abc'),
      ),
    ).get('/?a');
    await until(() => lines.length > 0);
    expect(lines).toEqual(['GET /?a 200 3\n']);
  });

  test('express-rate-limit', async () => {
    const action = jest.fn(() => 'a');
    const app = build(rateLimit({ limit: 1 }), only(action));
    await supertest(app).get('/').expect(200).expect('X-RateLimit-Remaining', '0');
    await supertest(app).get('/').expect(429);
    expect(action).toHaveBeenCalledTimes(1);
  });

  test('express-validator', async () => {
    const app = build([express.json(), body('email').trim().isEmail()], {
      routes: [
        post('/', ({ req }) => [
          validationResult(req)
            .array()
            .map(({ path }) => path),
          matchedData(req),
        ]),
      ],
    });
    await supertest(app)
      .post('/')
      .send({ email: ' jo@shop.example ' })
      .expect([[], { email: 'jo@shop.example' }]);
    await supertest(app)
      .post('/')
      .send({ email: 'jo' })
      .expect([['email'], {}]);
  });

  test('serve-static', async () => {
    const app = build(serveStatic(fixtures), { routes: [get('/**', () => 'no file')] });
    await supertest(app).get('/note.txt').expect('from disk\n');
    await supertest(app).get('/other.txt').expect('no file');
  });

  test('a view engine through res.render', async () => {
    const later = jest.fn();
    const app = build(
      (req, res, next) => {
        res.locals.title = '<tea>';
        next();
      },
      {
        routes: [
          get('/', ({ res }) => res.render('page'), later),
          get('/callback', ({ res }) => res.render('page', (error, html) => res.send(`${html}!`)), later),
          get('/missing', ({ res }) => res.render('missing')),
        ],
      },
    );
    await supertest(app).get('/').expect('Content-Type', 'text/html; charset=utf-8').expect('<h1>&lt;tea&gt;</h1>');
    await supertest(app).get('/callback').expect('<h1>&lt;tea&gt;</h1>!');
    expect((await supertest(app).get('/missing').expect(500)).body.error.message).toMatch(/lookup view/);
    expect(later).not.toHaveBeenCalled();
  });

  test('express-prom-bundle', async () => {
    const promRegistry = new Registry();
    const metrics = promBundle({
      promRegistry,
      includePath: true,
      normalizePath: (req) => req.baseUrl + req.route.path,
    });
    await supertest(build(metrics, { url: '/api/orders', routes: [get('/:id', () => 'a')] })).get('/api/orders/abc');
    expect(await promRegistry.metrics()).toContain('_count{status_code="200",path="/api/orders/:id"} 1');
  });
});

describe.each(expressHosts)('$name', ({ express, translate, adapter: { expressBranch, fromMiddleware } }) => {
  test("wrapped cors with a function for its origin is not overruled by Arbor's default", async () => {
    const actions = [fromMiddleware(cors({ origin: (origin, done) => done(null, false) }))];
    const app = express().use(translate({ actions, routes: [get('/'), { method: 'OPTIONS' }] }));
    for (const call of ['get', 'options']) {
      expect(
        (await supertest(app)[call]('/').set('Origin', 'https://other.example')).headers['access-control-allow-origin'],
      ).toBeUndefined();
    }
  });

  test('method-override, before the mount', async () => {
    const app = express().use(
      methodOverride('_method'),
      translate({ routes: [post('/', () => 'post'), { method: 'DELETE', actions: [() => 'delete'] }] }),
    );
    await supertest(app).post('/?_method=DELETE').expect('delete');
  });

  test('express-prom-bundle labels include the mount path', async () => {
    const promRegistry = new Registry();
    const app = express()
      .use(promBundle({ promRegistry, includePath: true, normalizePath: (req) => req.baseUrl + req.route.path }))
      .use('/api/orders', translate({ routes: [get('/:id', () => 'a')] }));
    await supertest(app).get('/api/orders/abc');
    expect((await supertest(app).get('/metrics')).text).toContain('path="/api/orders/:id"');
  });

  test("express-validator checks and cleans the route's params", async () => {
    const app = express().use(
      translate({ routes: [get('/:id', fromMiddleware(param('id').isInt().toInt()), ({ req }) => matchedData(req))] }),
    );
    await supertest(app).get('/7').expect({ id: 7 });
  });

  test('serve-static under a prefix, through expressBranch', async () => {
    const app = express().use(translate(expressBranch('/files', serveStatic(fixtures))));
    await supertest(app).get('/files/note.txt').expect('from disk\n');
    await supertest(app).get('/files').expect(301).expect('Location', '/files/');
  });
});
