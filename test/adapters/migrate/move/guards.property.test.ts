// Generated guards and promise chains treat guests and users alike before and after `move --guards`.
import fc from 'fast-check';
import { numRuns, searchTimeout, seed } from '../../../support/search';
import { expresses } from '../../../support/hosts';
import { answersOf, moveFiles } from './support';

const HELPERS = `const express = require('express');
const failure = (status) => Object.assign(new Error('no'), { status });
const problemOf = (req) => (req.headers.key ? null : failure(401));
const load = (req) => (req.query.fail ? Promise.reject(failure(409)) : Promise.resolve(work(req.headers.key ?? '')));
function deny(res) { res.status(403).json('denied'); }
function denyLater(res) { setImmediate(() => res.sendStatus(403)); }
async function denySoon(res) { await null; res.sendStatus(403); }
function giveUp(next) { next(failure(410)); }
const safe = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
app.set('views', 'test/support/fixtures').set('view engine', 'ejs');
`;
const refusal = fc.constantFrom(
  'res.sendStatus(401)',
  "res.status(403).json({ no: work('no') })",
  "res.set('X-Why', 'key').status(401).end()",
  "res.redirect('/login')",
  "res.status(401).render('page', { title: 'login' })",
  "res.status(401).end('no')",
  'next(failure(401))',
  "next(new Error('no'))",
  "next('route')",
  'deny(res)',
  'denyLater(res)',
  'denySoon(res)',
  'giveUp(next)',
);
const effect = fc.constantFrom(
  '',
  "req.user = work('user');",
  "res.locals.seen = work('seen');",
  "res.set('X-Guard', '1');",
  'res.status(202);',
  "req.params = { id: 'checked' };",
  "Object.assign(req, { params: { id: 'valid' } });",
  "req.params.id = 'changed';",
);
const pass = fc.constantFrom('next();', 'return next();', 'next();\nreturn;', 'next(problemOf(req));');
const guardBody = fc
  .tuple(refusal, effect, pass)
  .chain(([no, work, on]) =>
    fc.constantFrom(
      `if (!req.headers.key) return ${no};\n${work}\n${on}`,
      `if (req.headers.key) {\n${work}\n${on}\n} else {\n${no};\n}`,
      `if (req.headers.key) return next();\n${no};`,
      `${work}\nreturn req.headers.key ? next() : ${no};`,
      `${work}\nnext(problemOf(req));`,
      `try {\nif (!req.headers.key) throw failure(401);\n${work}\n${on}\n} catch (error) {\n${no};\n}`,
      `load(req).then((key) => {\nif (!key) return ${no};\n${work}\n${on}\n}).catch(next);`,
      `if (!req.headers.key) return ${no};\nnext();\nwork('after');`,
    ),
  );
const guard = fc
  .tuple(guardBody, fc.constantFrom(0, 1, 2, 3, 4))
  .map(
    ([body, form]) =>
      [
        `const guard = (req, res, next) => {\n${body}\n};`,
        `function guard(req, res, next) {\n${body}\n}`,
        `const make = () => (req, res, next) => {\n${body}\n};\nconst guard = make();`,
        `const guard = safe(async (req, res, next) => {\nawait null;\n${body}\n});`,
        `const guards = { check(req, res, next) {\n${body}\n} };\nconst guard = guards.check;`,
      ][form],
  );
const SHOWN = '[key, req.params.id, req.user, res.locals.seen]';
const handler = fc.constantFrom(
  `{ const key = work('handler'); res.status(200).json(${SHOWN}); }`,
  `{ load(req).then((key) => res.json(${SHOWN})).catch(next); }`,
  `load(req).then((key) => { if (!key) return giveUp(next); res.status(201).json(${SHOWN}); }, next)`,
  `{ load(req).then(work).then((key) => res.json(key)).catch((error) => res.status(error.status).end()); }`,
  `{ return load(req).then(() => { load(req).then((key) => res.send(key)).catch(next); }).catch(next); }`,
  `{ load(req).then((key) => key || res.sendStatus(404)).then((key) => res.headersSent || res.json(key)).catch(next); }`,
);
const use = fc.constantFrom(
  "app.get('/a/:id', guard, show);\napp.get('/b', show);",
  "app.get('/a/:id', [guard], (req, res, next) => setImmediate(next), show);\napp.get('/b', guard, show);",
  "app.use('/a', guard);\napp.get('/a/:id', show);\napp.get('/b', guard, show);",
  "app.get('/a/:id', guard);\napp.get('/b', guard);\napp.use((req, res) => res.json(['passed', req.user]));",
  "app.route('/a/:id').all(guard).get(show);",
  "app.get('/a/:id', guard, show, (error, req, res, next) => res.sendStatus(418));\napp.get('/b', show);",
);
const REQUESTS = ['/a/1', '/b', '/a/1?fail=1'].flatMap((url) => [{ url }, { url, headers: { key: 'k' } }]);

describe.each(expresses)('$name', (host) => {
  test(
    'a guest and a user get what they got, in one run or in two',
    async () => {
      let moved = 0;
      await fc.assert(
        fc.asyncProperty(guard, handler, use, async (own, body, routes) => {
          const files = { 'app.js': `${HELPERS}${own}\nconst show = (req, res, next) => ${body};\n${routes}` };
          const before = await answersOf(files, host, REQUESTS);
          const step1 = moveFiles(files, { guards: true }).texts;
          const both = moveFiles(files, { guards: true, branches: true }).texts;
          const second = moveFiles(moveFiles(files, { branches: true }).texts, { guards: true, branches: true }).texts;
          moved += step1['app.js'].includes('toMiddleware');
          for (const texts of [step1, both, second])
            expect([texts, await answersOf(texts, host, REQUESTS)]).toEqual([texts, before]);
        }),
        { numRuns: numRuns * 2, seed },
      );
      expect(moved).toBeGreaterThan(numRuns / 2);
    },
    searchTimeout,
  );
});
