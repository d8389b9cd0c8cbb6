import cors from 'cors';
import helmet from 'helmet';
import { createApp } from 'arbor-express';
import { fromMiddleware } from 'arbor-express/connect';
import { get } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { quiet } from '../../support/hosts';

async function allowed(middleware, method, origin) {
  const app = createApp(
    quiet({ actions: [fromMiddleware(middleware)], routes: [get('/', () => 'a'), { method: 'OPTIONS' }] }),
  );
  return (await send(app, { method, headers: { Origin: origin } })).headers['access-control-allow-origin'];
}

const OURS = 'https://app.example';

describe.each(['GET', 'OPTIONS'])('%s', (method) => {
  test.each([
    { origin: [OURS] },
    { origin: (origin, done) => done(null, origin === OURS) },
    (req, done) => setImmediate(() => done(null, { origin: req.headers.origin === OURS })),
  ])('CORS middleware decides, whatever its name %#', async (options) => {
    const own = cors(options);
    const unnamed = (req, res, next) => own(req, res, next);
    const origins = [OURS, 'https://other.example', undefined];
    expect(await Promise.all(origins.map((origin) => allowed(unnamed, method, origin)))).toEqual([
      OURS,
      undefined,
      undefined,
    ]);
  });

  test('other middleware leaves the default, and so does a cors that allows all', async () => {
    const reader = (req, res, next) => next(void req.headers.origin);
    for (const middleware of [helmet(), [cors(), reader]]) expect(await allowed(middleware, method, OURS)).toBe('*');
  });
});
