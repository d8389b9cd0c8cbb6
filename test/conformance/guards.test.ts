import { createGuard, createTestBundle, Ex, Reply } from 'arbor-express';
import { get, only, spyLogger, throws } from '../support/branches';
import { viaInject as send } from '../support/clients';
import { hosts } from '../support/hosts';

const REFUSALS = [
  throws(Ex.Unauthorized()),
  () => Reply.sendStatus(401),
  async ({ res }) => ((res.statusCode = 401), 'no'),
  ({ res }) => void res.writeHead(401).end(),
  async () => Reply.next(Ex.Unauthorized()),
];

describe.each(hosts)('$name', ({ build }) => {
  test.each(REFUSALS)('nothing runs behind a guard that refuses %#', async (refuse) => {
    const [work, guard] = [jest.fn(), createGuard(refuse)];
    const carryingOn = (action) => async (bundle) => work(await action(bundle));
    for (const action of [guard.action(work), guard.guard(work), guard.guard(() => undefined).action(work)]) {
      for (const listed of [action, carryingOn(action)]) {
        const logger = spyLogger();
        const { status } = await send(build({ logger, ...only(listed, work) }, { forwardErrors: false }), '/');
        expect([status, work.mock.calls, logger.error.mock.calls]).toEqual([401, [], []]);
      }
    }
  });

  test("the client gets the guard's answer, though the caller catches", async () => {
    const guarded = createGuard(() => Reply.sendStatus(401)).action(() => 'secret');
    const catching = (bundle) => guarded(bundle).catch(() => 'carried on');
    expect((await send(build(only(catching)), '/')).status).toBe(401);
  });

  test('a guard runs once for a route, unless the context or params are others', async () => {
    const ids = [];
    const guard = createGuard(async ({ context, params }) => void ids.push((context.id = params.id)));
    const show = guard.guard(() => undefined).action(({ context }) => context.id);
    const all = async (bundle) => [
      ...(await Promise.all([show(bundle), show({ ...bundle })])),
      await show({ ...bundle, params: { id: 'other' } }),
      await show(bundle),
      await show({ ...bundle, context: {} }),
      await show(Object.assign(bundle.params, { id: 'changed' }) && bundle),
    ];
    for (const actions of [[guard], []]) {
      const { json } = await send(build({ actions, routes: [get('/:id', ...actions, all)] }), '/7');
      expect(json).toEqual(['7', '7', 'other', '7', '7', 'changed']);
      expect(ids.splice(0)).toEqual(['7', 'other', '7', '7', 'changed']);
    }
  });

  test('a refusal is not remembered', async () => {
    let calls = 0;
    const show = createGuard(async () => void (calls++ === 0 && throws(Ex.Forbidden())())).action(() => 'in');
    expect((await send(build(only((bundle) => show(bundle).catch(() => show(bundle)))), '/')).text).toBe('in');
  });

  test("a branch's guard runs again on the next route, and its other actions don't", async () => {
    const plain = jest.fn();
    const owns = createGuard(({ params }) => (params.id === 'export' ? Reply.sendStatus(403) : undefined));
    const routes = [get('/export', () => Reply.next()), get('/:id', () => 'secret')];
    for (const actions of [[plain, owns], [owns.action(plain)]])
      expect((await send(build({ actions, routes }), '/export')).status).toBe(403);
    expect(plain).toHaveBeenCalledTimes(2);
  });

  test("outside a route, a guard's Reply.next('route') is an error", async () => {
    const branch = { actions: [createGuard(() => Reply.next('route')), () => 'secret'] };
    expect((await send(build(branch), '/')).json.error.message).toMatch(/outside a route/);
  });
});

test('only a test bundle that was given a context skips the guards', async () => {
  const signedIn = createGuard(() => Reply.sendStatus(401));
  const show = signedIn.action(({ context }) => context.user);
  expect(await show(createTestBundle({ context: { user: 'jo' } }))).toBe('jo');
  await expect(show(createTestBundle())).rejects.toMatchObject({ answer: Reply.sendStatus(401) });
  await expect(show({ context: { user: 'jo' }, params: {} })).rejects.toThrow(/A guard has answered/);
  expect(signedIn(createTestBundle({ context: {} }))).toEqual(Reply.sendStatus(401));
});
