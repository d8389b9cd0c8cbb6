import express from 'express';
import helmet from 'helmet';
import { z } from 'zod';
import { createApp, createGuard, route } from 'arbor-express';
import { toRouter } from 'arbor-express/express';
import { FORM, multipart, MULTIPART } from '../../support/bodies';
import { spyLogger, type } from '../../support/branches';
import { viaInject as send } from '../../support/clients';

describe.each([
  ['createApp', (branch) => createApp(branch)],
  ['toRouter', (branch) => express().use(helmet(), toRouter(branch))],
  ['compat', (branch) => express().use(helmet(), toRouter(branch, { compat: true }))],
])('%s', (_, build) => {
  /** The warnings of two requests. */
  async function warnings(actions, request = {}) {
    const logger = spyLogger();
    const app = build({ logger, routes: [route.post('/a', ...actions)] });
    for (const url of ['/a', '/a']) await send(app, { method: 'POST', url, ...request });
    return logger.warn.mock.calls.flat();
  }

  test('an action that returns nothing is warned of once', async () => {
    for (const actions of [[() => undefined], [type('text/html'), ({ res, cookies }) => void [res, cookies.get('a')]]])
      expect(await warnings(actions)).toEqual([
        expect.stringMatching(/^Route POST \/a: .*returned nothing.*Reply\.end\(\)/),
      ]);
  });

  test.each([
    ({ res }) => void (res.statusCode = 204),
    ({ res }) => void (res.statusCode = 200),
    ({ res }) => void res.setHeader('X-A', '1'),
    ({ cookies }) => cookies.remove('sid'),
  ])('but not one that has set a status or a header %#', async (action) =>
    expect(await warnings([action])).toEqual([]),
  );

  test("a cookie's maxAge in milliseconds is warned of once", async () => {
    const lasting = (maxAge) => warnings([({ cookies }) => cookies.set('sid', '1', { maxAge })]);
    expect(await lasting(3 * 86_400_000)).toEqual([
      expect.stringMatching(/"sid" has a maxAge of 3000 days.*divide it by 1000/),
    ]);
    expect(await lasting(400 * 86_400)).toEqual([]);
  });

  test.each([
    { headers: FORM, body: 'news=0&news=1' },
    { headers: MULTIPART, body: multipart(['0', '1'].map((data) => ({ name: 'news', data }))) },
  ])("a form's repeated field that is cut is warned of once %#", async (request) => {
    const reading = (options) => warnings([({ getBody }) => getBody(options)], request);
    for (const options of [{ booleans: ['news'] }, { schema: z.any() }])
      expect(await reading(options)).toEqual([expect.stringMatching(/repeated form field "news".*arrays: \["news"\]/)]);
    expect(await reading({ arrays: ['news'] })).toEqual([]);
  });
});

test('a guard or a guarded action that Express calls names its wrapper', async () => {
  const guard = createGuard(({ req }) => void req.headers);
  const errorOf = async (given) =>
    (
      await send(
        express().use(given, (error, req, res, _next) => res.json(error.message)),
        '/',
      )
    ).json;
  for (const given of [guard, guard.guard(() => undefined)])
    expect(await errorOf(given)).toMatch(/wrap it in toMiddleware/);
  expect(await errorOf(guard.action(() => 'a'))).toMatch(/wrap it in toHandler/);
});
