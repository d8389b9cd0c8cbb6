import { Reply } from 'arbor-express';
import { get, post } from '../support/branches';
import { onEveryHost } from './every-host';

const mark =
  (value) =>
  ({ res }) =>
    void res.setHeader('X-Route', value);
const head = (url) => ({ method: 'HEAD', url });

onEveryHost((serve) => {
  test('HEAD runs the GET route and sends its headers alone', async () => {
    const send = serve({ routes: [get('/a', ({ req }) => `seen ${req.method}`)] });
    expect(await send(head('/a'))).toMatchObject({
      status: 200,
      text: '',
      headers: { 'content-length': '9', 'content-type': 'text/plain' },
    });
  });

  test('an explicit HEAD route beats the GET fallback', async () => {
    const send = serve({
      routes: [
        get('/a', mark('get')),
        get('/b/c', mark('get')),
        { ...head('/a'), actions: [mark('a')] },
        { ...head('/b/**'), actions: [mark('b')] },
      ],
    });
    expect((await send(head('/a'))).headers['x-route']).toBe('a');
    expect((await send(head('/b/c'))).headers['x-route']).toBe('b');
  });

  test('HEAD that leaves its route goes where it would have gone without that route', async () => {
    const others = [get('/b/:name', mark('get')), { ...head('/**'), actions: [mark('head')] }];
    const leaving = { ...head('/b/c'), actions: [() => Reply.next('route')] };
    for (const routes of [others, [leaving, ...others]])
      expect((await serve({ routes }, { compat: true })(head('/b/c'))).headers['x-route']).toBe('head');
  });

  test('autoHead is inherited and can be overridden', async () => {
    const methods = ({ methods }) => methods;
    const send = serve({
      autoHead: false,
      branches: [{ routes: [get('/off', methods), { ...get('/on', methods), autoHead: true }] }],
    });
    expect((await send(head('/off'))).status).toBe(404);
    expect((await send(head('/on'))).status).toBe(200);
    expect((await send('/off')).json).toEqual(['GET']);
    expect((await send('/on')).json).toEqual(['GET', 'HEAD']);
  });

  test('without an OPTIONS route there is no reply to OPTIONS and no CORS header', async () => {
    const send = serve({ routes: [get('/a'), { method: 'OPTIONS', url: '/b' }] });
    const res = await send({ method: 'OPTIONS', url: '/a' });
    expect(res.status).toBe(404);
    expect(res.headers.allow).toBeUndefined();
    expect((await send('/a')).headers['access-control-allow-origin']).toBeUndefined();
  });

  test('an OPTIONS route answers a preflight and opens its urls', async () => {
    const send = serve({ routes: [get('/tea/:kind'), post('/tea/new'), { method: 'OPTIONS', url: '/**' }] });
    const list = 'POST, GET, HEAD, OPTIONS';
    expect(
      await send({ method: 'OPTIONS', url: '/tea/new', headers: { 'Access-Control-Request-Headers': 'x-token' } }),
    ).toMatchObject({
      status: 204,
      headers: {
        valid: list,
        allow: list,
        'access-control-allow-methods': list,
        'access-control-allow-headers': 'x-token',
        'access-control-allow-origin': '*',
        'content-length': '0',
      },
    });
    expect((await send('/tea/green')).headers['access-control-allow-origin']).toBe('*');
  });

  test('actions change the CORS defaults', async () => {
    const send = serve({
      actions: [
        ({ res, methods }) =>
          methods.includes('OPTIONS') ? res.setHeader('Access-Control-Allow-Origin', 'https://app.example') : undefined,
      ],
      routes: [
        get('/a'),
        {
          method: 'OPTIONS',
          url: '/a',
          actions: [
            ({ res }) => {
              res.statusCode = 200;
              return 'fine';
            },
          ],
        },
      ],
    });
    expect((await send('/a')).headers['access-control-allow-origin']).toBe('https://app.example');
    expect(await send({ method: 'OPTIONS', url: '/a' })).toMatchObject({ status: 200, text: 'fine' });
  });
});
