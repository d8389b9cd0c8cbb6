// Generated routers answer alike, and do their work in the same order, before and after `move --branches`.
import fc from 'fast-check';
import * as arbor from 'arbor-express';
import { numRuns, searchTimeout, seed } from '../../../support/search';
import { viaInject as send } from '../../../support/clients';
import { expresses } from '../../../support/hosts';
import { branchText } from './support';

const path = fc.constantFrom(
  "'/'",
  "'/a'",
  "'/A'",
  "'/a/'",
  "'/:id'",
  "'/:other'",
  "'/a/:id'",
  "'/:id/b'",
  "'/a/b'",
  "'/b'",
  "['/a', '/b']",
  '/^\\/b/',
);
const verb = fc.constantFrom('get', 'get', 'get', 'get', 'post', 'post', 'delete', 'delete', 'all', 'options');
const guard = fc.constantFrom(
  "pass('N')",
  "pass('N')",
  "[pass('N'), [refuse('N')]]",
  "refuse('N')",
  "skip('N')",
  "leave('N')",
  'none',
  "pass('N'), recover('N')",
);
const handler = fc.constantFrom(
  "(req, res) => res.json([work('N'), req.params, req.baseUrl])",
  "async (req, res) => { await work('N'); res.status(201).send(req.params.id); }",
  "(req, res, next) => { work('N'); if (req.query.on) return next(); res.json('N'); }",
  "(req, res, next) => { res.set('X-Seen', work('N')); if (req.query.no) return res.end(); next('route'); }",
  "(req, res, next) => next(new Error(work('N')))",
  "(req, res) => { setImmediate(() => res.json([work('N'), req.params])); }",
  "pass('N')",
  'controller.show',
);
const handlers = fc
  .tuple(fc.array(guard, { maxLength: 2 }), handler)
  .map(([guards, last]) => [...guards, last].join(', '));
const link = fc.tuple(verb, path, handlers).map(([method, url, given]) => `.${method}(${url}, ${given})`);
const statement = fc.oneof(
  { weight: 10, arbitrary: link },
  {
    weight: 2,
    arbitrary: fc
      .tuple(path, fc.array(fc.tuple(verb, handlers), { minLength: 1, maxLength: 3 }))
      .map(([url, verbs]) => `.route(${url})${verbs.map(([method, given]) => `.${method}(${given})`).join('')}`),
  },
  fc.tuple(link, fc.constantFrom('', ".use(pass('N'))"), link, link).map((links) => links.join('')),
  fc.constantFrom(
    ".use(refuse('N'))",
    ".use(recover('N'))",
    '.use((req, res) => res.sendStatus(404))',
    ".param('id', load('N'))",
    ".use('/:outer', CHILD)",
  ),
);
const router = fc.record({
  options: fc.record({ strict: fc.boolean(), caseSensitive: fc.boolean(), mergeParams: fc.boolean() }),
  statements: fc.array(statement, { minLength: 2, maxLength: 6, size: 'max' }),
});
const program = fc.record({ child: router, parent: router, isApp: fc.boolean() }).map(({ child, parent, isApp }) => {
  let count = 0;
  const write = (name, { options, statements }, made, inner) =>
    `const ${name} = ${made ?? `express.Router(${JSON.stringify(options)})`};\n${statements.map((each) => `${name}${each.replace('CHILD', inner)};\n`).join('')}`;
  return `const express = require('express');
const controller = { show: (req, res) => res.json([work('show'), req.params]) };
${write('child', child, undefined, "pass('N')")}${write('router', parent, isApp ? 'app' : undefined, 'child')}
${isApp ? '' : 'app.use(router);'} app.use('/c/:top', child);`.replaceAll("'N'", () => `'${count++}'`);
});
const REQUESTS = ['GET', 'HEAD', 'POST', 'DELETE', 'OPTIONS', 'PUT'].flatMap((method) =>
  [
    '/',
    '/a',
    '/A?on=1',
    '/a/',
    '/a/b?on=1',
    '/a?no=1',
    '/b?skip=1',
    '/a/b?skip=1&on=1',
    '/a?leave=1',
    '/1/b',
    '/bad',
    '/unknown/b',
    '/%E0',
    '/c/1/a?on=1',
    '/c/1/2/b',
  ].map((url) => ({ method, url })),
);

describe.each(expresses)('$name', ({ express, adapter }) => {
  async function answersOf(source) {
    const log = [];
    const work = (name) => (log.push(name), name);
    const middleware = (outcome) => (name) => (req, res, next) => (
      work(`${name} ${JSON.stringify(req.params)}`),
      outcome(req.query, res, next)
    );
    const scope = {
      require: (name) => ({ express, 'arbor-express': arbor, 'arbor-express/express': adapter })[name],
      app: express(),
      work,
      none: [],
      pass: middleware((query, res, next) => next()),
      refuse: middleware(({ no }, res, next) => (no ? res.sendStatus(403) : next())),
      skip: middleware(({ skip }, res, next) => next(skip && 'route')),
      leave: middleware(({ leave }, res, next) => next(leave && 'router')),
      recover: (name) => (error, req, res, _next) => res.status(409).send(work(name)),
      load: (name) => (req, res, next, id) => (work(name), next({ bad: new Error('bad id'), unknown: 'route' }[id])),
    };
    new Function(...Object.keys(scope), source)(...Object.values(scope));
    scope.app.use((error, req, res, _next) => res.status(error.status ?? 500).send(error.message));
    const answers = [];
    for (const request of REQUESTS) {
      const { status, headers, bytes } = await send(scope.app, request);
      // On Express 4 the methods of a route() chain come in another order, which the proof knows.
      const list = headers.allow && { allow: headers.allow.split(/, ?/).sort(), etag: undefined };
      answers.push({
        request,
        status,
        headers: { ...headers, date: undefined, ...list },
        body: list ? '' : bytes.toString(),
        log: log.splice(0),
      });
    }
    return answers;
  }

  test(
    'a router in branches gives the status, headers, body and order of effects that it gave',
    async () => {
      let mounts = 0;
      const runs = Math.max(2, Math.ceil(numRuns / 4));
      await fc.assert(
        fc.asyncProperty(program, async (source) => {
          const { text, routers } = branchText(source);
          expect(routers.map(({ left }) => left?.reason)).not.toContain('ourFault');
          mounts += text.split('mount(').length - 1;
          const before = await answersOf(source);
          (await answersOf(text)).forEach((answer, at) => expect(answer).toEqual(before[at]));
          expect(branchText(text).text).toBe(text);
        }),
        { numRuns: runs, seed, endOnFailure: true },
      );
      expect(mounts).toBeGreaterThan(runs / 2);
    },
    searchTimeout,
  );
});
