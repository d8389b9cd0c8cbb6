// Generated handlers answer alike, and do their work in the same order, before and after `move`.
import fc from 'fast-check';
import * as arbor from 'arbor-express';
import { numRuns, searchTimeout, seed } from '../../../support/search';
import { viaInject as send } from '../../../support/clients';
import { expresses } from '../../../support/hosts';
import { moveText } from './support';

const value = fc.constantFrom(
  ...[
    '{ a: 1 }',
    '[req.params.id]',
    'null',
    "'thé'",
    'true',
    'req.query',
    'req.body',
    '{ ...req.params }',
    "Buffer.from('b')",
    "work('v')",
    'risky()',
    '(0, 7 > 1)',
    '{ toString: 1 }',
    'req.query.a',
    '`a\n    b`',
    'res.locals',
    '{ [k]: typeof kept }',
  ],
);
const chain = fc.constantFrom(
  '',
  '',
  '',
  '.status(201)',
  '.status(404)',
  ".set('X-A', '1')",
  ".status(202).type('txt')",
  ".cookie('a', work('c')).status(200)",
  '.status(code)',
);
const call = fc.oneof(
  {
    weight: 3,
    arbitrary: fc
      .tuple(chain, fc.constantFrom('json', 'json', 'send', 'jsonp'), value)
      .map(([set, method, given]) => `res${set}.${method}(${given})`),
  },
  fc
    .tuple(
      chain,
      fc.constantFrom(
        'end()',
        "end('x')",
        'send()',
        'json()',
        'sendStatus(418)',
        "redirect('/a')",
        "redirect(301, work('/b'))",
        "redirect(303, '/c')",
        "render('page', { title: work('t') })",
        "render('missing')",
        "sendFile('LICENSE', { root: '.' })",
      ),
    )
    .map(([set, last]) => `res${set}.${last}`),
  fc.constantFrom('sendOk(res, risky())', 'res.sendStatus(400).end()', "res.json(work('j')).end()"),
  fc.constantFrom('next()', "next('route')", "next(new Error(work('e')))", 'next(failure())', 'next(req.query.none)'),
);
const test_ = fc.constantFrom('req.query.a', "req.params.id === '1'", '!req.body?.b', "work('if') && req.query.c");
const effect = fc.constantFrom(
  ...[
    "work('a');",
    'risky();',
    "AWAIT work('b');",
    'res.status(203);',
    'res.locals.seen = 1;',
    "req.params = { id: 'new' };",
    "req.query.a = 'set';",
    '{ const params = 1; work(params + req.params.id); }',
    '[1].forEach((res) => work(res));',
    'sanitize(req);',
    'note(res);',
    'req.clean();',
    "var kept = work('var');",
    "(work)('parenthesis');",
    "{ const k = 'inner'; work(k); }",
    'if (req.query.c) AWAIT REJECT;',
  ],
);
const { block } = fc.letrec((tie) => ({
  answer: fc.oneof(
    fc
      .tuple(fc.constantFrom('return ', 'return ', '', '', 'return void '), call)
      .map(([lead, given]) => `${lead}${given};`),
    call.map((given) => `${given};\nreturn;`),
    call.map((given) => `${given};\nreturn false;`),
    fc
      .tuple(fc.constantFrom('return ', ''), test_, call, call)
      .map(([lead, condition, a, b]) => `${lead}${condition} ? ${a} : ${b};`),
    fc.constant('throw failure();'),
  ),
  step: fc.oneof(
    effect,
    effect,
    fc.tuple(test_, call).map(([condition, given]) => `if (${condition}) return ${given};`),
    fc.tuple(test_, call).map(([condition, given]) => `if (${condition}) {\n${given};\nreturn;\n}`),
  ),
  last: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    tie('answer'),
    fc
      .tuple(test_, tie('block'), tie('block'))
      .map(([condition, a, b]) => `if (${condition}) {\n${a}\n} else {\n${b}\n}`),
    fc
      .tuple(
        fc.constantFrom('', 'work(JSON.stringify({ [k]: 1 }))\n', "work('no semicolon')\n"),
        fc.constantFrom('', "const k = 'own';\n", '[1].map(work);\n'),
        tie('block'),
      )
      .map(([before, first, a]) => `${before}try {\n${first}${a}\n} catch (error) {\nnext(error);\n}`),
    fc.tuple(test_, call, call).map(([condition, a, b]) => `if (${condition})\n${a};\nelse ${b};`),
    fc
      .tuple(
        tie('block'),
        fc.oneof(
          tie('block'),
          fc.constantFrom('next(error);', 'return next(error);', 'res.status(500).json({ message: error.message });'),
        ),
      )
      .map(([a, b]) => `try {\n  ${a.replaceAll(';\n', ';\n  ')}\n} catch (error) {\n${b}\n}`),
    fc
      .tuple(call, tie('block'))
      .map(([a, b]) => `switch (req.params.id) {\ncase '1':\n${a};\nbreak;\ndefault:\n${b}\n}`),
  ),
  block: fc
    .tuple(fc.array(tie('step'), { maxLength: 2 }), tie('last'))
    .map(([steps, last]) => [...steps, last].join('\n')),
}));

const FORMS = {
  arrow: (async, body) => `app.post('/:id', ${async}(req, res, next) => {\n${body}\n});`,
  expression: (async, body) => `app.route('/:id').post(${async}function (req, res, next) {\n${body}\n});`,
  hoisted: (async, body) => `app.post('/:id', show);\n${async}function show(req, res, next) {\n${body}\n}`,
  method: (async, body) =>
    `const orders = {\n${async}show(req, res, next) {\n${body}\n},\n};\napp.post('/:id', orders.show);`,
  bound: (async, body) =>
    `class Orders {\n${async}show(req, res, next) {\nwork(this.name);\n${body}\n}\n}\napp.post('/:id', new Orders().show.bind({ name: 'other' }));`,
  made: (async, body) =>
    `const make = (name) => ${async}(req, res, next) => {\nwork(name);\n${body}\n};\napp.post('/:id', make('made'));`,
  wrapped: (async, body) =>
    `const safe = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);\napp.post('/:id', safe(${async}(req, res, next) => {\n${body}\n}));`,
};
const HELPERS = `function sendOk(res, data) { res.status(201).json({ data }); return 'sent'; }
function note(res) { res.set('X-Note', work('note')); return res.locals; }
function maybe(req, res) { if (req.query.a) res.sendStatus(403); }
function later(res) { setImmediate(() => res.end()); }
`;
// Each must leave its handler as it is.
const NEAR_MISSES = ['maybe(req, res);', 'later(res);', 'res.locals.kept = res;'];
const program = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({ form: fc.constantFrom(...Object.keys(FORMS)), isAsync: fc.boolean(), body: block }),
  },
  call.map((given) => ({ short: `app.post('/:id', (req, res, next) => ${given});` })),
);
const REQUESTS = ['/1', '/2?a=1', '/2?c=1', '/3?risky=1', '/1?risky=1&a=1'].map((url, at) => ({
  method: 'POST',
  url,
  body: { b: at % 2 },
}));

describe.each(expresses)('$name', ({ express, major, adapter }) => {
  async function answersOf(source) {
    const log = [];
    let isRisky = false;
    const failure = () => Object.assign(new Error('planned'), { status: 409 });
    const scope = {
      require: (name) => ({ express, 'arbor-express': arbor, 'arbor-express/express': adapter })[name],
      app: express().set('views', 'test/support/fixtures').set('view engine', 'ejs'),
      work: (name) => (log.push(name), name),
      risky: () => (log.push('risky'), isRisky ? JSON.parse('{') : 'safe'),
      failure,
      code: 207,
      k: 'outer',
      sanitize: (req) => (req.params = { id: 'clean' }),
    };
    scope.app.use(express.json(), (req, res, next) => {
      isRisky = req.url.includes('risky');
      req.clean = () => scope.sanitize(req);
      const { json } = res;
      res.json = (given) => (log.push('json'), json.call(res, given));
      next();
    });
    new Function(...Object.keys(scope), source)(...Object.values(scope));
    scope.app
      .use((req, res) => res.send('passed on'))
      .use((error, req, res, _next) => res.send(`${res.statusCode} ${error.status} ${error.message}`));
    const answers = [];
    for (const request of REQUESTS) {
      const { status, headers, bytes } = await send(scope.app, request);
      answers.push({ status, headers: { ...headers, date: undefined }, body: bytes.toString(), log: log.splice(0) });
    }
    return answers;
  }

  test(
    'a moved handler gives the status, headers, body and order of effects that it gave',
    async () => {
      let [moved, guards] = [0, 0];
      await fc.assert(
        fc.asyncProperty(program, async ({ short, form, isAsync: wantsAsync, body }) => {
          // On Express 4 a rejection would end the process.
          const isAsync = wantsAsync && (major === 5 || form === 'wrapped');
          const source =
            HELPERS +
            (short ??
              FORMS[form](
                isAsync ? 'async ' : '',
                body
                  .replaceAll('AWAIT', isAsync ? 'await' : '')
                  .replaceAll('REJECT', isAsync && form !== 'wrapped' ? 'Promise.reject()' : '0'),
              ));
          const { text, reasons } = moveText(source);
          if (reasons[0] === 'middleware') return void guards++;
          expect([source, reasons]).toEqual([source, [undefined]]);
          moved++;
          const missed = source.replace(/req, res, next\) (?:=> )?\{\n/, `$&${NEAR_MISSES[moved % 3]}\n`);
          if (missed !== source) expect(moveText(missed).text).toBe(missed);
          expect([text, await answersOf(text)]).toEqual([text, await answersOf(source)]);
          expect(moveText(text)).toEqual({ text, reasons: [] });
        }),
        { numRuns, seed },
      );
      expect(moved).toBeGreaterThan(3 * guards);
    },
    searchTimeout,
  );
});
