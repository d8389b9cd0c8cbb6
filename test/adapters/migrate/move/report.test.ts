// The report is a list of things to do, so its places and counts must be true of the files as they now are.
import { readFileSync } from 'node:fs';
import { scratch, start } from '../../../support/command';
import { sample, slowTest } from '../../../support/matrix';

const project = scratch();
const move = (files, ...args) =>
  start(['move', 'src', '--force', '--branches', '--guards', ...args], { cwd: files() }).done;
const times = (count, write) => Array.from({ length: count }, (_, at) => write(at)).join('\n');

test.each(sample([[[]], [['--dry']]], (_, at) => at === 0))(
  'each line is that of its route or guard on disk, with %j',
  async (flags) => {
    const files = project({
      '.prettierrc': { singleQuote: true, printWidth: 60 },
      'src/app.js': `const app = require('express')();

const hasKey = (req, res, next) => {
  if (req.query.key) return next();
  res.sendStatus(401);
};
${times(
  6,
  (at) => `app.get('/moved${at}', hasKey, (req, res) => res.json(1));
app.get('/left${at}', (req, res) => {
  res.json(1);
  audit(${at});
});
app.all('/all${at}', (req, res) => res.json(1));`,
)}
`,
    });
    const { handlers, guards, routers } = JSON.parse((await move(files, '--json', ...flags)).stdout);
    const lines = readFileSync(files('src/app.js'), 'utf8').split('\n');
    const routeAt = ({ line }) =>
      lines
        .slice(0, line)
        .join()
        .match(/'\/\w+'/g)
        .at(-1)
        .slice(2, -1);
    const left = handlers.filter(({ at }) => at);
    expect(handlers.map(routeAt)).toEqual(times(6, (at) => `moved${at}\nleft${at}\nall${at}`).split('\n'));
    expect(left.map(({ at }) => lines[at.line].trim())).toEqual(times(6, (at) => `audit(${at});`).split('\n'));
    expect(routers[0].routesLeft.map(({ at }) => routeAt(at))).toEqual(times(6, (at) => `all${at}`).split('\n'));
    expect(lines[guards[0].line - 1]).toContain('const hasKey');
  },
);

slowTest('one read of req.route that holds many routes is named once, at the top', async () => {
  const files = project({
    'src/app.js': `const app = require('express')().use(require('./metrics'));
${times(12, (at) => `app.get(['/a${at}', '/b${at}'], show);`)}`,
    'src/metrics.js': '\nmodule.exports = (rq, rs, next) => next(count(rq.route));',
  });
  const { stdout } = await move(files);
  expect([stdout, stdout.match(/metrics\.js:2/g).length]).toEqual([
    expect.stringMatching(/^`req\.route` \(src\/metrics\.js:2\) keeps 12 routes\./),
    1,
  ]);
});

slowTest(
  'under a loader that compiles, it counts the routes that the suite reached, and names its guards',
  async () => {
    const guard = '(req, res, next) => (req.headers.key ? next() : res.sendStatus(401))';
    const files = project({
      'src/app.ts': `import express from 'express';

interface OnlyInTheSource {
  a: string;
}

export const app = express();
export const signedIn = ${guard};
export const isAdmin = () => ${guard};
export const addAdmin = () => app.use('/admin', isAdmin(), (req, res) => res.end());
${times(3, (at) => `app.get('/${at}', signedIn, (req, res) => res.json(${at}));`)}
app.use('/other', express.Router().get('/0', (req, res) => res.end()).get('/9', (req, res) => res.end()));`,
      'suite.js': `const ask = require('supertest')(require('./src/app.ts').app);
(async () => { await ask.get('/0'); for (const url of ['/0', '/1']) await ask.get(url).set('key', '1'); })();`,
    });
    expect((await move(files, '--', process.execPath, '--import', 'tsx', 'suite.js')).stdout).toMatch(
      /signedIn {2}refused a request[^]*isAdmin {2}was not seen[^]*5 of 5 routes\. The suite reached 2 of them/,
    );
  },
);
