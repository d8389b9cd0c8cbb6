// A name that can hold several values allows only what all of them allow.
import fc from 'fast-check';
import { numRuns, searchTimeout, seed } from '../../../support/search';
import { expresses } from '../../../support/hosts';
import { answersOf, moveFiles } from './support';
import { everyFourth } from '../../../support/matrix';

const TOP = `const express = require('express');
const guard = (req, res, next) => (req.headers.key ? next() : res.sendStatus(401));
const plain = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
const secured = (fn) => (req, res, next) => (req.headers.key ? plain(fn)(req, res, next) : res.sendStatus(401));
`;
const say = (word) => `(req, res) => res.json('${word}')`;
const two = (router, a = "'/a'", b = "'/b'") => `${router}.get(${a}, ${say('a')});\n${router}.get(${b}, ${say('b')});`;
const REQUESTS = ['/', '/a', '/b', '/c', '/export', '/a?on=1', '/export?on=1'].flatMap((url) => [
  { url },
  { url, headers: { key: '1' } },
]);

// Each gives the name `held` the value `live` at run time, while its text also shows `other`.
const HOLDINGS = {
  'one value': (live) => ({ code: `const held = ${live};` }),
  reassignment: (live, other) => ({ code: `let held = ${other};\nheld = ${live};` }),
  'var twice': (live, other) => ({ code: `var held = ${other};\nvar held = ${live};` }),
  'a condition': (live, other) => ({ code: `const held = isOff ? ${other} : ${live};` }),
  'a default': (live, other) => ({ code: `const { held = ${other} } = { held: ${live} };` }),
  'conditional exports': (live, other) => ({
    code: "const held = require('./held');",
    file: `${TOP}if (isOff) module.exports = ${other};\nelse module.exports = ${live};`,
  }),
  'an override': (live, other) => ({
    code: `class Base { value = ${other}; }\nclass Sub extends Base { value = ${live}; }\nconst held = new Sub().value;`,
  }),
  'a spread': (live, other) => ({
    code: `const held0 = { value: ${other}, ...{ value: ${live} } }, held = held0.value;`,
  }),
  'an object that escapes': (live, other) => ({
    code: `const box = { value: ${other} };\nObject.assign(box, { value: ${live} });\nconst held = box.value;`,
  }),
  'another name for an object': (live, other) => ({
    code: `const box = { value: ${other} };\nconst set = (it) => { it.value = ${live}; };\nset(box);\nconst held = box.value;`,
  }),
  'a computed key': (live, other) => ({
    code: `const box = { value: ${other} };\nbox['val' + 'ue'] = ${live};\nconst held = box.value;`,
  }),
  'an array pattern': (live, other) => ({ code: `let held = ${other};\n[held] = [${live}];` }),
};
const ROLES = [
  { values: ['secured', 'plain'], use: `app.get('/a', held(${say('a')}));\napp.get('/b', held(${say('b')}));` },
  { values: ['[guard]', '[]', 'guard'], use: two('app', "'/a', held", "'/b', held") },
  {
    values: ["'/:id'", "'/c'", "['/a', '/c']"],
    use: two('app', 'held', "'/export'").replace('=> res', '=> res.status(201)'),
  },
  { values: [say('one'), `[guard, ${say('two')}]`, 'guard'], use: `app.get('/a', held);\n${two('app')}` },
  { values: ['app', '{ get: (url, fn) => app.get(url, guard, fn) }'], use: `const router = held;\n${two('router')}` },
];
const between = fc.constantFrom('', "var checks = [];\napp.get('/c', checks, guard);", 'const unused = 1;');
const program = fc
  .tuple(fc.constantFrom(...ROLES), fc.constantFrom(...Object.values(HOLDINGS)), between)
  .chain(([{ values, use }, hold, more]) =>
    fc.shuffledSubarray(values, { minLength: 2, maxLength: 2 }).map(([live, other]) => {
      const { code, file } = hold(live, other);
      const first = more && `var checks = [guard];\napp.get('/', checks, ${say('first')});\n${more}\n`;
      return { 'app.js': `${TOP}${code}\n${first}${use}`, ...(file && { 'held.js': file }) };
    }),
  );

const SAMPLES = {
  'a subclass overrides a wrapper': `class Base {
  wrap(fn) { return (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next); }
  add(router) { router.get('/a', this.wrap(${say('a')})); }
}
class Sub extends Base { wrap(fn) { return secured(fn); } }
new Sub().add(app);`,
  'a subclass has another path': `class Base { path = '/c'; add() { ${two('app', 'this.path', "'/export'")} } }
class Sub extends Base { path = '/:id'; }
new Sub().add();`,
  'a parameter named router is a facade': `function add(router) { ${two('router')} }
add({ get: (url, fn) => app.get(url, guard, fn) });`,
  'a controller goes into app.locals': `const controller = { a: ${say('a')}, b: ${say('b')} };
app.locals.controller = controller;
app.get('/a', controller.a);
app.get('/b', controller.b);
app.use((req, res) => req.app.locals.controller.a(req, res));`,
  'a controller is replaced by a list': `const controller = { a: ${say('a')}, b: ${say('b')} };
controller.a = [guard, controller.a];
app.get('/a', controller.a);
app.get('/b', controller.b);`,
  'error middleware comes from a factory': `const recover = () => (error, req, res, next) => res.sendStatus(409);
app.get('/a', (req, res, next) => next(new Error('a')), recover());
${two('app', "'/c'")}`,
  'a route is an alias': `app.get('/a', (req, res, next) => { req.url = '/'; next(); });
${two('app', "'/'")}`,
  'an access list is keyed by an array of paths': `const check = (req, res, next) => (String(req.route.path) === '/a,/c' ? guard(req, res, next) : next());
${two('app', "['/a', '/c'], check")}`,
  'one variable holds two routers': `let router = express.Router();
router.get('/:id', ${say('a')});
app.use('/c', router);
router = express.Router();
router.get('/export', ${say('b')});
app.use(router);`,
  'a guard may skip its route': `const only = (req, res, next) => next(req.query.on ? undefined : 'route');
${two('app', "'/:id', only", "'/export'")}`,
  'Reply has another name': `const { Reply: R } = require('arbor-express');
app.get('/:id', (req, res, next) => (req.query.on ? res.json('a') : next()));
app.get('/export', ${say('b')});`,
  'a chain stands in a call of use': `app.use(express.Router().get('/a', guard, ${say('a')}).get('/b', ${say('b')}));`,
};

describe.each(expresses)('$name', (host) => {
  async function check(files) {
    const before = await answersOf(files, host, REQUESTS);
    let hasChanged = false;
    for (const flags of [{}, { branches: true, guards: true }]) {
      const { texts, reasons } = moveFiles(files, flags);
      hasChanged ||= texts['app.js'] !== files['app.js'];
      expect([texts, await answersOf(texts, host, REQUESTS)]).toEqual([texts, before]);
      expect(reasons).not.toContain('ourFault');
    }
    return hasChanged;
  }

  test.each(everyFourth(Object.entries(SAMPLES), host.major))('%s', async (_, code) => {
    const files = { 'app.js': TOP + code };
    await check(files);
    expect(moveFiles(files, { branches: true }).reasons).not.toContain('unreachable');
  });

  test(
    'a guest and a user get what they got, whatever a name holds',
    async () => {
      let changed = 0;
      const property = fc.asyncProperty(program, async (files) => void (changed += await check(files)));
      await fc.assert(property, { numRuns: numRuns * 2, seed });
      expect(changed).toBeGreaterThan(numRuns / 2);
    },
    searchTimeout,
  );
});
