// However a guard or a wrapper is reached, and whether or not `move` can follow that, a guest is refused as before.
import fc from 'fast-check';
import { numRuns, searchTimeout, seed } from '../../../support/search';
import { expresses } from '../../../support/hosts';
import { answersOf, moveFiles } from './support';

const say = (word) => `(req, res) => res.json(work('${word}'))`;
const named = (table) => fc.constantFrom(...Object.keys(table));
const REQUESTS = ['/a', '/b', '/c'].flatMap((url) => [{ url }, { url, headers: { key: 'k' } }]);

const BODIES = {
  answers: 'if (!req.headers.key) return res.sendStatus(401);\nnext();',
  'passes an error': "if (req.headers.key) {\nnext();\n} else {\nnext(new Error('no'));\n}",
  throws: "if (!req.headers.key) throw new Error('no');\nnext();",
};

// Each exports the guard as `auth`.
const DEFINITIONS = {
  'a member of exports': (body) => `exports.auth = (req, res, next) => {\n${body}\n};`,
  'a hoisted function': (body) => `exports.auth = auth;\nfunction auth(req, res, next) {\n${body}\n}`,
  'a constant': (body) => `const auth = (req, res, next) => {\n${body}\n};\nexports.auth = auth;`,
  'what a factory gives': (body) => `const make = () => (req, res, next) => {\n${body}\n};\nexports.auth = make();`,
  'a method': (body) =>
    `class Guards {\nauth(req, res, next) {\n${body}\n}\n}\nconst guards = new Guards();\nexports.auth = guards.auth.bind(guards);`,
};

// Each makes `other`, a guard that calls the first in `call`. It is in the first one's file, or else in its own.
const CALLERS = {
  'this at the top of its file': (call) => ({ beside: `exports.other = (req, res, next) => this.auth${call};` }),
  'another guard of its file': (call) => ({ beside: `exports.other = (req, res, next) => exports.auth${call};` }),
  'another file': (call) => ({ own: `exports.other = (req, res, next) => guards.auth${call};` }),
  'a getter': (call) => ({
    own: `const box = { get all() { return guards; } };\nexports.other = (req, res, next) => box.all.auth${call};`,
  }),
  'a getter and a computed key': (call) => ({
    own: `const box = { get all() { return guards; } };\nexports.other = (req, res, next) => box.all['au' + 'th']${call};`,
  }),
  'another name for its module': (call) => ({
    beside: `const self = module;\nexports.other = (req, res, next) => self.exports.auth${call};`,
  }),
  'a table': (call) => ({
    own: `const table = [{ check: guards.auth }];\nexports.other = (req, res, next) => table.forEach(({ check }) => check${call});`,
  }),
  'a file that is named as a test': (call) => ({
    name: 'tests',
    own: `exports.other = (req, res, next) => guards.auth${call};`,
  }),
};

const CALLS = {
  'hands next on': '(req, res, next)',
  'has a callback': "(req, res, (error) => (error ? next(error) : next(void work('passed'))))",
  'has a callback that takes no error': "(req, res, () => next(void work('passed')))",
};

function guardProgram({ body, definition, caller, call }) {
  const { beside = '', own, name = 'other' } = CALLERS[caller](CALLS[call]);
  return {
    'auth.js': `${DEFINITIONS[definition](BODIES[body])}\n${beside}`,
    ...(own && { [`${name}.js`]: `const guards = require('./auth');\n${own}` }),
    'app.js': `const express = require('express');
const { auth } = require('./auth');
const { other } = require('./${own ? name : 'auth'}');
const router = express.Router();
router.get('/a', auth, ${say('a')});
router.get('/b', auth, ${say('b')});
router.get('/c', other, ${say('c')});
app.use(router);`,
  };
}

const FORWARD = '(req, res, next) => Promise.resolve(fn(req, res, next)).catch(next)';
const CHECK = `const withKeyCheck = (fn) => (req, res, next) => (req.headers.key ? fn(req, res, next) : res.sendStatus(401));`;

// Each makes `routes` of the class in base.js, with a wrapper that also checks the key.
const OVERRIDES = {
  'a method that calls super':
    'class Sub extends Base { wrap(fn) { return super.wrap(withKeyCheck(fn)); } }\nconst routes = new Sub();',
  'a method of its own': 'class Sub extends Base { wrap(fn) { return withKeyCheck(fn); } }\nconst routes = new Sub();',
  'a property': 'class Sub extends Base { wrap = withKeyCheck; }\nconst routes = new Sub();',
  'a mixin':
    'const secured = (Parent) => class extends Parent { wrap(fn) { return withKeyCheck(fn); } };\nconst routes = new (secured(Base))();',
  'an assignment': 'const routes = new Base();\nroutes.wrap = withKeyCheck;',
};

const WRAPPINGS = {
  'by this': (handler) => `this.wrap(${handler})`,
  'by a parameter': (handler) => `wrap(${handler})`,
};

function overrideProgram({ override, wrapping }) {
  const route = (word) => `router.get('/${word}', ${WRAPPINGS[wrapping](say(word))});`;
  return {
    'base.js': `const express = require('express');
module.exports = class Base {
  wrap(fn) { return ${FORWARD}; }
  build(wrap) {
    const router = express.Router();
    ${route('a')}
    ${route('b')}
    router.get('/c', ${say('c')});
    return router;
  }
};`,
    'sub.js': `const Base = require('./base');\n${CHECK}\n${OVERRIDES[override]}\nmodule.exports = routes;`,
    'app.js': "const routes = require('./sub');\napp.use(routes.build(routes.wrap.bind(routes)));",
  };
}

describe.each(expresses)('$name', (host) => {
  test.each([
    [
      'guards that other files and other guards call',
      { body: named(BODIES), definition: named(DEFINITIONS), caller: named(CALLERS), call: named(CALLS) },
      guardProgram,
    ],
    [
      'wrappers that another file overrides',
      { override: named(OVERRIDES), wrapping: named(WRAPPINGS) },
      overrideProgram,
    ],
  ])(
    '%s refuse whom they refused',
    async (_, choices, programOf) => {
      const property = fc.asyncProperty(fc.record(choices), async (choice) => {
        const files = programOf(choice);
        const { texts } = moveFiles(files, { guards: true, branches: true });
        expect(texts).not.toEqual(files);
        expect([texts, await answersOf(texts, host, REQUESTS)]).toEqual([
          texts,
          await answersOf(files, host, REQUESTS),
        ]);
      });
      await fc.assert(property, { numRuns: Math.ceil(numRuns / 2), seed });
    },
    searchTimeout,
  );
});
