// After a user has followed a piece of advice, `move` takes the handler, and its answer is what it was at first.
import express from 'express';
import * as arbor from 'arbor-express';
import * as adapter from 'arbor-express/express';
import { viaInject as send } from '../../../support/clients';
import { moveText } from './support';

const route = (handler, rest = '') => `${rest}\napp.get('/', ${handler});`;
const PLAIN = route('(req, res) => res.json(1)');

async function answerOf(source) {
  const app = express();
  const load = (name) => ({ 'arbor-express': arbor, 'arbor-express/express': adapter })[name];
  new Function('app', 'require', 'exports', source)(app, load, {});
  const { status, bytes } = await send(
    app.use((error, req, res, _next) => res.status(500).send(error.message)),
    { url: '/' },
  );
  return [status, bytes.toString()];
}

test.each([
  [
    'passesRes',
    route('(req, res) => a(res)', 'function a(res) { if (res.locals) res.json(1); }'),
    route('(req, res) => a(res)', 'function a(res) { if (res.locals) res.json(1); else res.end(); }'),
  ],
  [
    'passesNext',
    route('(req, res, next) => a(next)', "const a = (next) => setImmediate(next, Error('no'));"),
    route('async (req, res) => { await a(); res.end(); }', "const a = () => { throw Error('no'); };"),
  ],
  [
    'callback',
    route('(req, res) => { setImmediate((a) => res.json(a), 1); }'),
    route('async (req, res) => { res.json(await Promise.resolve(1)); }'),
  ],
  ['goesOn', route('(req, res) => { res.json(1); Date.now(); }'), route('(req, res) => { Date.now(); res.json(1); }')],
  [
    'mayNotAnswer',
    route('(req, res) => { if (req) res.json(1); }'),
    route('(req, res) => { if (req) res.json(1); else throw Error(); }'),
  ],
  ['arguments', route('function () { arguments[1].json(1); }'), PLAIN],
  [
    'this',
    route('c.a', 'const c = { a(req, res) { res.json(this ? 1 : 1); } };'),
    route('c.a.bind(c)', 'const c = { a(req, res) { res.json(this ? 1 : 1); } };'),
  ],
  ['parameters', route('(req, res = null) => res.json(1)'), PLAIN],
  ['reachesRes', route('(req, res) => res.json(req.res === res)'), route('(req, res) => res.json(res === res)')],
  ['wrapper', route('wrap((req, res) => res.json(1))', 'const wrap = (fn) => (...a) => fn(...a);'), PLAIN],
  [
    'noRouter',
    "((thing) => thing.get('/', (req, res) => res.json(1)))(app);",
    "((router) => router.get('/', (req, res) => res.json(1)))(app);",
  ],
])('%s', async (reason, before, followed) => {
  const { text, reasons } = moveText(followed);
  expect([moveText(before).reasons, reasons]).toEqual([[reason], [undefined]]);
  expect(await answerOf(text)).toEqual(await answerOf(before));
});

const WRAP = 'const wrap = (fn: (req: AuthRequest, res, next) => Promise<void>) => (q, s, n) => fn(q, s, n).catch(n);';

test.each([
  [
    'types',
    route('wrap(async (req, res) => res.json(req.user))', WRAP),
    (text) => text.replace('async (req', 'async (req: AuthRequest'),
  ],
  [
    'hoisted',
    route('a') + '\nexport function a(req, res) { res.end(); }',
    (text) => text.split('\n').reverse().join('\n'),
  ],
  [
    'noError',
    route('wrap(async (req, res) => res.json(await Promise.reject()))', WRAP),
    (text) => text.replace('reject()', 'reject(Error())'),
  ],
])('%s, in TypeScript', (reason, before, follow) => {
  expect([before, follow(before)].map((text) => moveText(text, 'app.ts').reasons)).toEqual([[reason], [undefined]]);
});
