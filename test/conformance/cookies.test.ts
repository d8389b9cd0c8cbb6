import { only } from '../support/branches';
import { onEveryHost } from './every-host';

onEveryHost((serve) => {
  test('get decodes, and a malformed cookie spoils no other', async () => {
    const send = serve(
      only(({ cookies }) => ['a', 'bad', 'b', 'none', 'constructor'].map((name) => cookies.get(name) ?? null)),
    );
    expect((await send({ headers: { Cookie: 'a=th%C3%A9; bad=%E0%A4; stray; b=x=y' } })).json).toEqual([
      'thé',
      '%E0%A4',
      'x=y',
      null,
      null,
    ]);
  });

  test('set writes every attribute, and remove expires', async () => {
    const res = await serve(
      only(({ cookies: { set, remove } }) => {
        set('plain', 'a b;\r\nc');
        set('full', '1', {
          maxAge: 60,
          expires: new Date('2040-01-02T03:04:05Z'),
          domain: 'shop.example',
          path: '/cart',
          secure: true,
          httpOnly: true,
          partitioned: true,
          sameSite: 'None',
        });
        remove('old', { path: '/cart', domain: 'shop.example' });
      }),
    )();
    expect(res.headers['set-cookie']).toEqual([
      'plain=a%20b%3B%0D%0Ac; Path=/',
      'full=1; Max-Age=60; Domain=shop.example; Path=/cart; Expires=Mon, 02 Jan 2040 03:04:05 GMT; HttpOnly; Secure; Partitioned; SameSite=None',
      'old=; Max-Age=0; Domain=shop.example; Path=/cart; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
    ]);
  });

  test("get sees this request's changes", async () => {
    const send = serve(
      only(({ cookies }) => {
        cookies.set('a', 'new');
        cookies.remove('b');
        return [cookies.get('a'), cookies.get('b') ?? null];
      }),
    );
    expect((await send({ headers: { Cookie: 'a=old; b=old' } })).json).toEqual(['new', null]);
  });

  test('a name or path that would break the header is an error', async () => {
    for (const args of [
      ['a;b', '1'],
      ['a', '1', { path: '/; Secure' }],
      ['a', '1', { signed: true }],
    ]) {
      const res = await serve(only(({ cookies }) => cookies.set(...args)))();
      expect([res.status, res.headers['set-cookie']]).toEqual([500, undefined]);
    }
  });
});
