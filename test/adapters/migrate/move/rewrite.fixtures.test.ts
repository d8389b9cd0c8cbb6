// Each input in rewrites/ beside what `move` makes of it, with --branches if its name starts so.
// With WRITE_OUTPUTS=1 the outputs are written anew, for review.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyEdits } from '../../../../adapters/migrate/move/edit/spans';
import { analyse } from '../../../../adapters/migrate/move/analyse/analyse';
import { Project } from '../../../../adapters/migrate/move/project/project';
import { findUnwritable } from '../../../../adapters/migrate/move/prove/checks';
import { sameGuards } from '../../../../adapters/migrate/move/prove/guards';
import { runPasses } from '../../../../adapters/migrate/move/rewrite/run-passes';
import { moveFiles, projectOf } from './support';

const FOLDER = join(__dirname, 'rewrites');

test.each(readdirSync(FOLDER).filter((name) => name.includes('.input.')))('%s', (name) => {
  const file = name.replace('.input.', '.');
  const output = join(FOLDER, name.replace('.input.', '.output.'));
  const flags = { branches: name.startsWith('branch'), guards: /guards|second-run/.test(name) };
  const move = (given) => moveFiles({ [file]: given }, flags).texts[file];
  const text = move(readFileSync(join(FOLDER, name), 'utf8'));
  if (process.env.WRITE_OUTPUTS) writeFileSync(output, text);
  expect(text).toBe(readFileSync(output, 'utf8'));
  expect(move(text)).toBe(text);
});

const TWO = `const app = require('express')().use(log);
app.get('/a', (req, res) => res.json(req.params));
app.get('/b', (req, res) => res.end());
const inner = require('express').Router({ strict: true }).param('id', load);`;

test('the analysis is plain data', () => {
  const analysis = analyse(projectOf({ 'app.js': TWO }));
  expect(JSON.parse(JSON.stringify(analysis))).toEqual(analysis);
  expect(analysis.handlers[0].change).toMatchObject({ answers: [{ method: 'json', line: 2 }], uses: { params: true } });
  expect(analysis.routers.map(({ entries }) => entries.map(({ method }) => method))).toEqual([
    ['USE', 'GET', 'GET'],
    ['PARAM'],
  ]);
});

test('edits that overlap throw, and only their handler is left, with that error', async () => {
  const twice = (start) => [0, 1].map((by) => ({ start: start + by, end: start + 3, text: '' }));
  expect(() => applyEdits('abcdef', twice(0))).toThrow('overlap');
  const project = projectOf({ 'app.js': TWO });
  const { handlers } = analyse(project);
  const pass = {
    isFor: () => true,
    edits: ({ start, line }) => (line === 2 ? twice(start) : [{ start, end: start, text: 'async ' }]),
  };
  const rewrite = (units) => runPasses(project, [pass], new Map([[handlers[0].file, units]]));
  expect([...(await findUnwritable({ units: handlers, rewrite, filesOf: ({ file }) => [file] }))]).toEqual([
    [
      handlers[0],
      expect.objectContaining({ reason: 'ourFault', detail: expect.stringMatching(/overlap.*spans\.ts:\d+/) }),
    ],
  ]);
  expect([...rewrite([handlers[1]]).values()]).toEqual([TWO.replace("'/b', ", "'/b', async ")]);
});

test.each([
  ['drops a guard', 'guard, ', ''],
  ['swaps two guards', 'guard, other', 'other, guard'],
  ['drops middleware', 'app.use(log);', ''],
])('the check of guards fails for a pass that %s', (_, old, text) => {
  const source = "const app = require('express')();\napp.use(log);\napp.get('/a', guard, other, show);";
  const project = projectOf({ 'app.js': source });
  const [file] = project.files.files;
  const start = source.indexOf(old);
  const faulty = { isFor: () => true, edits: () => [{ start, end: start + old.length, text }] };
  expect(() => runPasses(project, [faulty, sameGuards], new Map([[file, [{ file }]]]))).toThrow('other guards');
});

test('a handler outside the given paths is left', () => {
  const { files } = projectOf({ 'app.js': '', 'show.js': '' });
  const texts = ["require('express')().get('/', require('./show'));", 'module.exports = (req, res) => res.end();'];
  const project = new Project({ ...files, chosen: new Set([files.files[0]]) }, (file) =>
    Buffer.from(texts[files.files.indexOf(file)]),
  );
  expect(analyse(project).handlers.map(({ left }) => left.reason)).toEqual(['outside']);
});
