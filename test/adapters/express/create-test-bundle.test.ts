import { viaInject as send } from '../../support/clients';
import { expresses } from '../../support/hosts';

describe.each(expresses)('$name', ({ express, adapter: { createTestBundle, toHandler } }) => {
  const action = async ({ req, res, params, query, getBody }) => [
    [req.body, req.params, params, query, req.path, req.ip, req.get('X-A'), res.locals],
    req.is('text') || (await getBody()),
  ];

  test.each([
    {},
    { body: { a: [1], at: new Date(0) } },
    { body: new URLSearchParams('a=1&a=2&b=3') },
    { body: '{"a":1}', headers: { 'Content-Type': 'application/json', 'X-A': '1' } },
    { body: 'tea', headers: { 'Content-Type': 'text/plain' } },
  ])('an action sees %j as it does behind parsers', async (given) => {
    const request = { method: 'POST', url: '/7?page=2', ...given };
    const parsers = [express.json(), express.urlencoded({ extended: false }), express.text()];
    const quietly = toHandler({ actions: [action], logger: { warn() {} } });
    const { json } = await send(express().post('/:id', parsers, quietly), request);
    jest.spyOn(console, 'warn').mockImplementation();
    const result = await action(createTestBundle({ ...request, params: { id: '7' } }));
    jest.restoreAllMocks();
    expect(JSON.parse(JSON.stringify(result))).toEqual(json);
  });

  test("res has Express's methods, and other options go on req", () => {
    const { req, res } = createTestBundle({ user: 'jo', query: { a: '1' } });
    res.cookie('a', '1').status(201).json([req.user, req.query]);
    expect([res.statusCode, res.get('Set-Cookie'), res.get('Content-Length')]).toEqual([201, 'a=1; Path=/', '16']);
  });
});
