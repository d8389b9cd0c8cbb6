import fc from 'fast-check';
import { inject } from 'arbor-express';
import { expresses } from '../support/hosts';
import { builders } from './build-program';
import { program, requestsFor } from './programs';
import { numRuns, searchTimeout, seed } from '../support/search';

async function answerOf(app, request) {
  const { res, getResponse } = inject(app, request);
  const timer = setTimeout(() => res.destroy(new Error('No answer')), 2000);
  const body = await getResponse({ raw: true }).finally(() => clearTimeout(timer));
  const { date, ...headers } = res.headers;
  return { request, status: res.statusCode, headers, body: body.toString() };
}

// Express logs each error that reaches its final handler. A spy would keep them all.
const { error } = console;
beforeAll(() => void (console.error = () => undefined));
afterAll(() => void (console.error = error));

describe.each(expresses)('$name', (release) => {
  const { plain, moves } = builders(release);

  // The seed gives every move the same programs, so plain Express is asked once for each.
  const known = new Map();
  async function plainAnswers(program) {
    const key = JSON.stringify(program);
    if (known.has(key)) return known.get(key);
    const [app, answers] = [plain(program), []];
    for (const request of requestsFor(program)) {
      const was = await answerOf(app, request);
      answers.push(was);
      if (!was.headers.etag || request.method !== 'GET') continue;
      answers.push(await answerOf(app, { ...request, headers: { 'If-None-Match': was.headers.etag } }));
    }
    return known.set(key, answers).get(key);
  }

  test.each(Object.keys(moves))(
    'a program moved by %s gives the status, headers and body that it gave',
    (name) =>
      fc.assert(
        fc.asyncProperty(program, async (generated) => {
          // A plain nested branch is chosen by its routes' urls, and not by its place among the mounts.
          const program = name === 'createApp' ? { ...generated, mounts: [], second: null } : generated;
          const [app, expected, answers] = [moves[name](program), await plainAnswers(program), []];
          for (const { request } of expected) answers.push(await answerOf(app, request));
          expect(answers).toEqual(expected);
        }),
        { numRuns, seed },
      ),
    searchTimeout,
  );
});
