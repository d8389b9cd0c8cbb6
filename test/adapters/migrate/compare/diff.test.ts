// The rules of noise, on made-up answers: two old runs and a new one.
import { diffAnswers, ignoredBy } from '../../../../adapters/migrate/compare/diff/answers';

const DAY = 86_400_000;
const NOW = Date.parse('2026-03-04T12:00:00Z');
const iso = (ms) => new Date(ms).toISOString();
const [A, B, C] = [
  '1b4e28ba-2fa1-41d2-883f-0016d3cca427',
  '6ecd8c99-4036-403d-bf84-cf8400f67836',
  '9f3c1a2e-7b1d-4c55-a2d0-5e6f7a8b9c0d',
];

function places(values, extras = []) {
  const answers = values.map((value, at) => ({
    status: 200,
    headers: { 'content-type': typeof value === 'string' ? 'text/html' : 'application/json' },
    body: Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)),
    receivedAt: NOW + at * 20_000,
    ...extras[at],
  }));
  return diffAnswers(answers.slice(0, -1), answers.at(-1), ignoredBy({})).differences.map(({ path }) => path);
}

test.each([
  ['a code in a url', ['/a?code=x1y2&state=s', '/a?code=q9r8&state=s', '/a?code=m5n6&state=s']],
  ['base64 with its slashes', ['key: ab/cd+ef12/gh==.', 'key: Zk9+Qw3xYz8Aab==.', 'key: /q/r/s+7uvWx0y==.']],
  ['an id in a path', [`/o/${A}/edit`, `/o/${B}/edit`, `/o/${C}/edit`]],
  ['made-up names', [{ name: 'Ann Lee' }, { name: 'Jo Park' }, { name: 'Dr. Al de Vries' }]],
  [
    'stack frames',
    [
      'Error: a<br> &nbsp; &nbsp;at x (/a.js:1:2)</pre>',
      'Error: a<br> &nbsp; &nbsp;at y (/b.js:3:4)<br> &nbsp; &nbsp;at z (/c.js:5:6)</pre>',
    ],
  ],
  [
    'a stack as lines',
    [{ s: ['E', '  at x (/a.js:1:2)'] }, { s: ['E', '  at y (/b.js:1:2)', '  at async Promise.all (index 0)'] }],
  ],
  [
    'an order on which the old runs disagree',
    [
      [
        { id: A, n: 1 },
        { id: B, n: 2 },
      ],
      [
        { id: C, n: 2 },
        { id: '0a1b2c3d-0000-4000-8000-000000000001', n: 1 },
      ],
      [
        { id: B, n: 2 },
        { id: A, n: 1 },
      ],
    ],
  ],
  ['keys that are ids', [{ [A]: 1 }, { [B]: 1 }, { [C]: 1 }]],
  ['a lifetime', [0, 20_000, 40_000].map((at) => ({ until: iso(NOW + at + DAY) }))],
])('%s is no difference', (_, values) => expect(places(values)).toEqual([]));

test.each([
  ['a lost parameter', ['/a?code=x1y2&state=s', '/a?code=q9r8&state=s', '/a?code=m5n6'], ['body']],
  ['another path around an id', [`/o/${A}/edit`, `/o/${B}/edit`, `/u/${C}/edit`], ['body']],
  ['an id that is undefined', [`/o/${A}`, `/o/${B}`, '/o/undefined'], ['body']],
  ['a word beside a code', ['Sent x1y2z3w4', 'Sent q9r8s7t6', 'Lost m5n6o7p8'], ['body']],
  [
    'a noisy value that is gone, null or a string',
    [
      { a: 1, b: 1, c: 1 },
      { a: 2, b: 2, c: 2 },
      { b: null, c: '3' },
    ],
    ['$.a', '$.b', '$.c'],
  ],
  [
    'an order on which they agree',
    [
      [1, 2],
      [1, 2],
      [2, 1],
    ],
    ['$[0]', '$[1]'],
  ],
  [
    'an item of an array in any order',
    [
      [1, 2],
      [2, 1],
      [2, 3],
    ],
    ['$[1]'],
  ],
  ['a list that is empty now', [[1], [1, 2], []], ['$[0]']],
  [
    'an hour for a day',
    [{ t: iso(NOW + DAY) }, { t: iso(NOW + 20_000 + DAY) }, { t: iso(NOW + 40_000 + DAY / 24) }],
    ['$.t'],
  ],
  ['seconds for milliseconds', [{ t: NOW }, { t: NOW + 20_000 }, { t: NOW / 1000 + 40 }], ['$.t']],
  [
    'a stored time that moves with the clock',
    [{ t: iso(NOW - DAY) }, { t: iso(NOW - DAY) }, { t: iso(NOW - DAY + 40_000) }],
    ['$.t'],
  ],
  ['a lost stack', ['E\n    at x (/a.js:1:2)', 'E'], ['body']],
])('%s is one', (_, values, expected) => expect(places(values)).toEqual(expected));

test("yesterday's recordings match today's", () => {
  const times = [NOW, NOW + 9000, NOW + DAY];
  const values = times.map((at) => ({ at: iso(at), day: iso(at).slice(0, 10), exp: at / 1000 + 3600 }));
  expect(
    places(
      values,
      times.map((receivedAt) => ({ receivedAt })),
    ),
  ).toEqual([]);
});

test('a value that echoes its request must go on doing so', () => {
  const values = [A, B, C].map((id) => ({ id }));
  const asked = (...ids) => ids.map((id) => ({ asked: `/o/${id}` }));
  expect([places(values, asked(A, B, C)), places(values, asked(A, B, A))]).toEqual([[], ['$.id']]);
});
