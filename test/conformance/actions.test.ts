import { setTimeout as sleep } from 'node:timers/promises';
import { get, only, spyLogger, throws } from '../support/branches';
import { until } from '../support/clients';
import { onEveryHost } from './every-host';

onEveryHost((serve) => {
  test('actions run in order from the root, sharing a fresh context', async () => {
    const step =
      (name) =>
      ({ context }) =>
        void (context.steps = [...(context.steps ?? []), name]);
    const slow = async (bundle) => {
      await sleep(2);
      step('slow')(bundle);
    };
    const send = serve({
      actions: [step('root')],
      branches: [{ actions: [slow], routes: [get('/', step('route'), ({ context }) => context.steps)] }],
    });
    expect((await send()).json).toEqual(['root', 'slow', 'route']);
    expect((await send()).json).toEqual(['root', 'slow', 'route']);
  });

  test.each([
    ['returning', () => 'done', 200],
    ['returning a falsy value', () => 0, 200],
    ['throwing', throws(new Error('no')), 500],
    ['ending', ({ res }) => void res.writeHead(303, { Location: '/in' }).end(), 303],
  ])('%s skips later actions', async (_, action, status) => {
    const later = jest.fn();
    expect((await serve(only(action, later))()).status).toBe(status);
    expect(later).not.toHaveBeenCalled();
  });

  test('running out of actions sends an empty body with no type', async () => {
    const res = await serve(only(({ res }) => void (res.statusCode = 202)))();
    expect(res).toMatchObject({ status: 202, text: '' });
    expect(res.headers['content-type']).toBeUndefined();
  });

  test('returning res by accident is returning nothing', async () => {
    expect(
      (
        await serve(
          only(
            ({ res }) => res.setHeader('X-A', '1'),
            () => 'next',
          ),
        )()
      ).text,
    ).toBe('next');
  });

  test('the bundle survives a spread, and its url has the query', async () => {
    const send = serve({
      routes: [
        get('/find', (bundle) => {
          const copy = { ...bundle };
          return {
            keys: Object.keys(copy).sort(),
            same: copy.url === bundle.url,
            tags: copy.url.searchParams.getAll('tag'),
            methods: copy.methods,
          };
        }),
      ],
    });
    expect((await send('/find?tag=a&tag=b%20c')).json).toEqual({
      keys: ['context', 'cookies', 'getBody', 'methods', 'params', 'req', 'res', 'url'],
      same: true,
      tags: ['a', 'b c'],
      methods: ['GET', 'HEAD'],
    });
  });

  test('the nearest logger that has a method is used', async () => {
    const [root, inner] = [spyLogger(), { error: jest.fn() }];
    const error = new Error('broken');
    await serve({ logger: root, branches: [{ logger: inner, routes: [get('/a', throws(error))] }] })('/a?token=secret');
    await until(() => root.info.mock.calls.length > 0);
    expect(inner.error.mock.calls).toEqual([[error, 'GET /a']]);
    expect(root.error).not.toHaveBeenCalled();
    expect(root.info.mock.calls).toEqual([[expect.stringMatching(/^500 GET \/a \d+ms$/)]]);
  });

  test('a logger that throws or rejects costs no answer', async () => {
    const logger = { error: throws(new Error('log')), info: () => Promise.reject(new Error('log')) };
    expect((await serve({ logger, ...only(throws('boom')) })()).json.error.message).toBe('boom');
  });
});
