// What the mounts of one request share.
import { createReadStream } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { createApp, createGuard, Reply } from 'arbor-express';
import { only } from '../../support/branches';
import { viaInject as send } from '../../support/clients';
import { expresses, quiet } from '../../support/hosts';

describe.each(expresses)('$name', ({ express, adapter }) => {
  const { expressBranch, fromExpress, toHandler, toMiddleware, toRouter } = adapter;
  const reading = () => toMiddleware(async ({ req, res }) => void (req.seen = res.statusCode));

  test('twelve guards add no more listeners than one', async () => {
    const count = (req, res) => res.json(res.eventNames().map((name) => [name, res.listenerCount(name)]));
    const behind = async (length) => (await send(express().use(Array.from({ length }, reading), count), '/')).json;
    expect(await behind(12)).toEqual(await behind(1));
  });

  test('the next mount reads a cookie that a guard has set or removed', async () => {
    const refresh = toMiddleware(({ cookies }) => void [cookies.set('token', 'new'), cookies.remove('gone')]);
    const show = toHandler(({ cookies }) => [cookies.get('token'), cookies.get('gone')]);
    const { json } = await send(express().use(refresh, show), { headers: { Cookie: 'token=old; gone=1' } });
    expect(json).toEqual(['new', null]);
  });

  test('a guard hands its context on from wherever it stands', async () => {
    const auth = ({ context }) => void (context.user = 'demo');
    const plain = ({ context }) => void (context.own = 1);
    const router = express.Router().get(
      '/',
      toHandler(({ context }) => context),
    );
    for (const guard of [toMiddleware(auth), createGuard(auth), toMiddleware(createGuard(auth))]) {
      for (const app of [
        createApp(quiet(expressBranch('/', router)), { before: [plain, guard] }),
        createApp(quiet({ actions: [plain, guard], branches: [expressBranch('/', router)] })),
        express().use(toRouter(only(plain, guard, () => Reply.next())), router),
      ])
        expect((await send(app, '/')).json).toEqual({ user: 'demo' });
    }
  });

  test('a guard runs again in the next mount', async () => {
    const check = jest.fn();
    const guard = createGuard(() => check());
    await send(express().use(toMiddleware(guard), toHandler(guard.action(() => 'ok'))), '/');
    expect(check).toHaveBeenCalledTimes(2);
  });

  test.each(['on', 'once'])("an old handler's own error listener answers for its stream, by %s", async (listen) => {
    const fromSource = (req, res) =>
      createReadStream('no-such-file')
        [listen]('error', () => setTimeout(() => res.status(404).json('own'), 10))
        .pipe(res);
    const fromResponse = (req, res) => {
      res[listen]('error', () => turn().then(() => res.status(404).json('own')));
      res.emit('error', new Error('planned'));
    };
    for (const handler of [fromSource, fromResponse]) {
      for (const app of [
        express().use(reading(), handler),
        express().use(toRouter(quiet(only(reading(), fromExpress(handler))), { compat: true })),
        createApp(quiet(expressBranch('/', handler)), { compat: true, before: [reading()] }),
      ])
        expect(await send(app, '/')).toMatchObject({ status: 404, json: 'own' });
    }
  });
});
