// A unit test calls the old handler and the moved one with its own `res`, and must see the same calls.
import { createMocks } from 'node-mocks-http';
import sinon from 'sinon';
import { createTestBundle, Reply } from 'arbor-express';
import { toHandler } from 'arbor-express/express';
import { throws } from '../../support/branches';

const error = new Error('planned');
const PAIRS = [
  [(req, res) => res.status(404).json({ id: req.params.id }), ({ params }) => Reply.json({ id: params.id }, 404)],
  [(req, res) => res.json(req.query), ({ query }) => Reply.json(query)],
  [(req, res) => res.send(req.body), ({ req }) => Reply.send(req.body)],
  [(req, res) => res.status(204).send(), () => Reply.send(undefined, 204)],
  [(req, res) => res.status(204).end(), () => Reply.end(204)],
  [(req, res) => res.sendStatus(403), () => Reply.sendStatus(403)],
  [(req, res) => res.redirect('/a'), () => Reply.redirect('/a')],
  [(req, res) => res.redirect(301, '/a'), () => Reply.redirect('/a', 301)],
  [(req, res) => res.render('page'), () => Reply.render('page')],
  [(req, res) => res.set('X-A', '1').json([]), () => Reply.json([], { headers: { 'X-A': '1' } })],
  [(req, res) => res.status(201).json([1]), ({ res }) => res.status(201).json([1])],
  [(req, res) => res.json({ a: 1 }), () => ({ a: 1 })],
  [(req, res) => res.send('404'), () => 404],
  [(req, res) => res.redirect('/in'), throws(Reply.redirect('/in'))],
  [(req, res, next) => next(error), () => error],
  [(req, res, next) => next(), () => Reply.next()],
  [(req, res, next) => next('route'), () => Reply.next('route')],
  [(req, res, next) => next(error), throws(error)],
];
const request = () => ({ params: { id: '1' }, query: { page: '2' }, body: { a: 1 } });

function spied() {
  const [res, calls] = [{}, []];
  const spy =
    (name) =>
    (...args) => (calls.push([name, ...args]), res);
  for (const name of 'status json send end sendStatus redirect render set'.split(' ')) res[name] = spy(name);
  return { res, next: (...args) => void spy('next')(...args), calls };
}

test.each(PAIRS)('%s', async (old, action) => {
  const [was, atOnce, later] = [spied(), spied(), spied()];
  old(request(), was.res, was.next);
  toHandler(action)(request(), atOnce.res, atOnce.next);
  expect(atOnce.calls).toStrictEqual(was.calls);
  await toHandler(async (bundle) => action(await bundle))(request(), later.res, later.next);
  expect(later.calls).toStrictEqual(was.calls);
});

test('with no next, an error is thrown or rejects', async () => {
  expect(() => toHandler(throws(error))({}, {})).toThrow(error);
  await expect(toHandler(async () => Reply.next(error))({}, {})).rejects.toBe(error);
});

test('spies of Jest, stubs of sinon and node-mocks-http work', async () => {
  const show = toHandler(async () => Reply.json({ a: 1 }, 404));
  const json = jest.fn();
  await show(null, { status: jest.fn(() => ({ json })) });
  expect(json.mock.calls).toEqual([[{ a: 1 }]]);

  const stubs = { status: sinon.stub(), json: sinon.spy() };
  await show({}, stubs);
  expect([stubs.status.args, stubs.json.args]).toEqual([[[404]], [[{ a: 1 }]]]);

  const { req, res } = createMocks();
  await show(req, res);
  expect([res.statusCode, res._getJSONData()]).toEqual([404, { a: 1 }]);
});

test('a list of actions, when, context and onError hold', async () => {
  const onError = jest.fn();
  const handler = toHandler(
    [async ({ context }) => void context.count++, ({ context }) => Reply.json(1n ** context.count)],
    {
      when: (req) => !req.isOld,
      context: (req) => ({ count: req.count }),
      onError,
    },
  );
  const { res, next, calls } = spied();
  for (const req of [{ isOld: true }, { count: 1n }, { count: 1 }]) await handler(req, res, next);
  expect(calls).toEqual([['next'], ['json', 1n], ['next', expect.any(TypeError)]]);
  expect(onError).toHaveBeenCalledTimes(1);
});

test('called with a bundle, a handler is its action', () => {
  expect(toHandler(({ params }) => params)(createTestBundle({ params: { id: '7' } }))).toEqual({ id: '7' });
});

test("an action gets the test's own res, and the test has its spies back afterwards", async () => {
  const res = { json: jest.fn(() => 'sent') };
  const { json } = res;
  const helper = jest.fn();
  expect(await toHandler(async (bundle) => (helper(bundle.res), Reply.json(1)))({}, res)).toBe('sent');
  expect(helper.mock.calls[0][0]).toBe(res);
  expect(res).toStrictEqual({ json });
});
